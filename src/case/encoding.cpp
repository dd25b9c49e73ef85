#include "case/encoding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/errors.hpp"

namespace skewflow {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kZeroWidthSpace = 0x200B;
constexpr char32_t kDosEndOfFile = 0x1A;
constexpr char32_t kStrayBytes = 0xDC00;  // plus the byte

bool is_character(char32_t code) { return code <= 0x10FFFF && !is_surrogate(code); }
bool is_wide_space(char32_t c) { return c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x3000; }

// The character at the front of `text`, and its length in bytes.
std::pair<char32_t, std::size_t> first_character(std::string_view text) {
  constexpr std::array<char32_t, 4> kSmallest{0, 0x80, 0x800, 0x10000};  // below: an overlong form
  const auto lead = static_cast<unsigned char>(text.front());
  if (lead < 0x80) return {lead, 1};
  const std::size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  bool valid = lead >= 0xC0 && lead < 0xF8 && text.size() > more;
  char32_t code = lead & (0x3FU >> more);
  for (const char byte : text.substr(1, more)) {
    valid = valid && (byte & 0xC0) == 0x80;
    code = code << 6 | (byte & 0x3F);
  }
  if (valid && code >= kSmallest[more] && is_character(code)) return {code, 1 + more};
  return {kStrayBytes + lead, 1};
}

[[noreturn]] void refuse(const std::string& file, const std::u32string& read_so_far, const std::string& cause) {
  const auto line = 1 + std::count(read_so_far.begin(), read_so_far.end(), '\n');
  throw InputError(fmt::format("{}:{}: {}. A case is a YAML text file: save it as UTF-8", file, line, cause));
}

// Empty unless the file is UTF-16 or UTF-32 of this kind. As in the YAML standard, its first character then is a
// byte-order mark or ASCII.
std::u32string wide_characters(std::string_view bytes, std::size_t width, bool big_endian, const std::string& file) {
  const auto unit = [&](std::size_t at) {
    if (at + width > bytes.size()) return char32_t{0xD800};  // cut short, so no character
    char32_t value = 0;
    for (std::size_t n = 0; n < width; ++n) {
      value = value << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? n : width - 1 - n)]);
    }
    return value;
  };
  std::u32string text;
  if (unit(0) != kByteOrderMark && (unit(0) == 0 || unit(0) >= 0x80)) return text;
  for (std::size_t at = 0; at < bytes.size(); at += width) {
    char32_t code = unit(at);
    if (width == 2 && code >> 10 == 0x36 && unit(at + 2) >> 10 == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (unit(at) & 0x3FF);
    }
    if (!is_character(code)) refuse(file, text, fmt::format("broken UTF-{} text", 8 * width));
    text += code;
  }
  return text;
}

std::string tidy(std::u32string_view rest, const std::string& file) {
  std::u32string text;
  while (!rest.empty()) {
    const char32_t c = rest.front();
    rest.remove_prefix(1);
    if (c == kByteOrderMark || c == kZeroWidthSpace || (c == kDosEndOfFile && rest.empty())) continue;
    if (c == '\r') {
      // Converting twice to Windows line ends leaves \r\r\n.
      if (rest.substr(0, 1) != U"\n" && rest.substr(0, 2) != U"\r\n") text += '\n';
    } else if (is_wide_space(c) || c == '\f') {
      text += ' ';
    } else if (c < 0x20 && c != '\n' && c != '\t') {
      refuse(file, text, fmt::format("the control character {:#04x} is not text", static_cast<unsigned>(c)));
    } else {
      text += c;
    }
  }
  return to_utf8(text);
}

}  // namespace

std::u32string characters_of(std::string_view text) {
  std::u32string characters;
  while (!text.empty()) {
    const auto [character, bytes] = first_character(text);
    characters += character;
    text.remove_prefix(bytes);
  }
  return characters;
}

std::string to_utf8(std::u32string_view characters) {
  constexpr std::array<char32_t, 4> kLead{0, 0xC0, 0xE0, 0xF0};
  std::string text;
  for (const char32_t c : characters) {
    const int more = c < 0x80 || is_surrogate(c) ? 0 : c < 0x800 ? 1 : c < 0x10000 ? 2 : 3;
    text += static_cast<char>(kLead[more] | c >> (6 * more));
    for (int n = more - 1; n >= 0; --n) text += static_cast<char>(0x80 | (c >> (6 * n) & 0x3F));
  }
  return text;
}

bool is_utf8(std::string_view text) {
  const std::u32string characters = characters_of(text);
  return std::none_of(characters.begin(), characters.end(), is_surrogate);
}

bool is_control(char32_t character) {
  return character < 0x20 || (character >= 0x7F && character < 0xA0) || character == 0xFFFE || character == 0xFFFF;
}

std::string decode_text(std::string_view bytes, const std::string& file) {
  for (const auto& [width, big_endian] : {std::pair{4, false}, {4, true}, {2, false}, {2, true}}) {
    const std::u32string wide = wide_characters(bytes, width, big_endian, file);
    if (!wide.empty()) return tidy(wide, file);
  }
  return tidy(characters_of(bytes), file);
}

}  // namespace skewflow
