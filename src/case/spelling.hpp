// Comparing what the user typed with what was meant, and showing it in a message.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

namespace skewflow {

using Words = std::vector<std::string>;

inline bool is_digit(char32_t c) { return c >= '0' && c <= '9'; }
inline bool contains(const Words& words, std::string_view word) {
  return std::find(words.begin(), words.end(), word) != words.end();
}

std::string trimmed(std::string_view text);
// Latin, Greek and Cyrillic letters in lower case, whatever the locale.
std::string lower_case(std::string_view text);
// What two spellings of a keyword share: "Rhie_Chow" and "rhie-chow" give the same.
std::string keyword_form(std::string_view text);
Words split(std::string_view text, char separator);
std::string joined(const Words& words, std::string_view separator = ", ");

// On one line, shortened, and with bytes that a terminal should not see spelt out.
std::string printable(std::string_view text);
std::string in_quotes(std::string_view text);

// " Did you mean 'word'?" with the known word that `typed` is most likely a slip for, or nothing.
std::string suggestion(std::string_view typed, const Words& known);

}  // namespace skewflow
