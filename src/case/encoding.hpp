// From the bytes that an editor saved to plain UTF-8.
#pragma once

#include <string>
#include <string_view>

namespace skewflow {

// A byte that is no UTF-8 becomes a surrogate, which no text holds, and to_utf8() gives the same byte back.
std::u32string characters_of(std::string_view text);
std::string to_utf8(std::u32string_view characters);
inline bool is_surrogate(char32_t c) { return c >= 0xD800 && c <= 0xDFFF; }
bool is_utf8(std::string_view text);
bool is_control(char32_t character);

// Decodes UTF-16 and UTF-32, ends lines with \n, makes every kind of space a plain one and drops invisible marks. Bytes
// of a legacy code page pass through, as they do no harm in a comment. Throws InputError for a file that is no text.
std::string decode_text(std::string_view bytes, const std::string& file);

}  // namespace skewflow
