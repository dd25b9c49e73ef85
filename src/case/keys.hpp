// Every key of a case file.
#pragma once

#include <string>

#include "case/spelling.hpp"

namespace skewflow {

// `section` is a path with * for a user's name or a list's entry: "", "time", "boundaries.*".
const Words& keys_of(const std::string& section);

// Whether "key:" with nothing after it plainly means none. Elsewhere it is more likely a value that got lost.
bool may_be_blank(const std::string& key);

// What to tell the user who wrote `key` in a section that has no such key.
std::string advice_on_unknown_key(const std::string& section, const std::string& key);

}  // namespace skewflow
