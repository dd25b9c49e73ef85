// From the bytes that an editor saved to plain UTF-8.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace skewflow {

// Takes the first character off `text`, which must not be empty. Takes one byte and returns nothing if that is no
// UTF-8.
std::optional<char32_t> take_character(std::string_view& text);
void append_character(std::string& text, char32_t character);
bool is_utf8(std::string_view text);
bool is_control(char32_t character);

// Decodes UTF-16 and UTF-32, ends lines with \n, makes every kind of space a plain one and drops invisible marks. Bytes
// of a legacy code page pass through, as they do no harm in a comment. Throws InputError for a file that is no text.
std::string decode_text(std::string_view bytes, const std::string& file);

}  // namespace skewflow
