#include "case/encoding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/errors.hpp"

namespace skewflow {
namespace {

constexpr char32_t kByteOrderMark = 0xFEFF;
constexpr char32_t kZeroWidthSpace = 0x200B;
constexpr char32_t kDosEndOfFile = 0x1A;

bool is_surrogate(char32_t unit) { return unit >= 0xD800 && unit <= 0xDFFF; }
bool is_character(char32_t code) { return code <= 0x10FFFF && !is_surrogate(code); }
bool is_wide_space(char32_t c) { return c == 0xA0 || (c >= 0x2000 && c <= 0x200A) || c == 0x202F || c == 0x3000; }

struct WideEncoding {
  std::size_t width;
  bool big_endian;

  char32_t unit(std::string_view bytes, std::size_t at) const {
    char32_t value = 0;
    for (std::size_t n = 0; n < width; ++n) {
      value = value << 8 | static_cast<unsigned char>(bytes[at + (big_endian ? n : width - 1 - n)]);
    }
    return value;
  }
};

// As in the YAML standard: the first character is a byte-order mark or ASCII.
std::optional<WideEncoding> wide_encoding(std::string_view bytes) {
  for (const WideEncoding encoding : {WideEncoding{4, false}, {4, true}, {2, false}, {2, true}}) {
    if (bytes.size() < encoding.width) continue;
    const char32_t first = encoding.unit(bytes, 0);
    if (first == kByteOrderMark || (first > 0 && first < 0x80)) return encoding;
  }
  return std::nullopt;
}

[[noreturn]] void refuse(const std::string& file, const std::string& read_so_far, const std::string& cause) {
  const auto line = 1 + std::count(read_so_far.begin(), read_so_far.end(), '\n');
  throw InputError(fmt::format("{}:{}: {}. A case is a YAML text file: save it as UTF-8", file, line, cause));
}

std::string to_utf8(std::string_view bytes, WideEncoding encoding, const std::string& file) {
  std::string text;
  for (std::size_t at = 0; at < bytes.size(); at += encoding.width) {
    const std::size_t left = bytes.size() - at;
    char32_t code = left >= encoding.width ? encoding.unit(bytes, at) : char32_t{0xD800};
    if (encoding.width == 2 && left >= 4 && code >> 10 == 0x36 && encoding.unit(bytes, at + 2) >> 10 == 0x37) {
      at += 2;
      code = 0x10000 + ((code & 0x3FF) << 10) + (encoding.unit(bytes, at) & 0x3FF);
    }
    if (!is_character(code)) refuse(file, text, fmt::format("broken UTF-{} text", 8 * encoding.width));
    append_character(text, code);
  }
  return text;
}

std::string tidy(std::string_view rest, const std::string& file) {
  std::string text;
  while (!rest.empty()) {
    const char byte = rest.front();
    const std::optional<char32_t> c = take_character(rest);
    if (!c) {
      text += byte;
    } else if (*c == '\r') {
      // Converting twice to Windows line ends leaves \r\r\n.
      if (rest.substr(0, 1) != "\n" && rest.substr(0, 2) != "\r\n") text += '\n';
    } else if (is_wide_space(*c) || *c == '\f') {
      text += ' ';
    } else if (*c == kByteOrderMark || *c == kZeroWidthSpace || (*c == kDosEndOfFile && rest.empty())) {
      continue;
    } else if (*c < 0x20 && *c != '\n' && *c != '\t') {
      refuse(file, text, fmt::format("the control character {:#04x} is not text", static_cast<unsigned>(*c)));
    } else {
      append_character(text, *c);
    }
  }
  return text;
}

}  // namespace

std::optional<char32_t> take_character(std::string_view& text) {
  constexpr std::array<char32_t, 4> kSmallest{0, 0x80, 0x800, 0x10000};  // below: an overlong form
  const auto lead = static_cast<unsigned char>(text.front());
  text.remove_prefix(1);
  if (lead < 0x80) return lead;
  const std::size_t more = lead >= 0xF0 ? 3 : lead >= 0xE0 ? 2 : 1;
  if (lead < 0xC0 || lead >= 0xF8 || text.size() < more) return std::nullopt;
  char32_t code = lead & (0x3FU >> more);
  for (const char byte : text.substr(0, more)) {
    if ((byte & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | (byte & 0x3F);
  }
  if (code < kSmallest[more] || !is_character(code)) return std::nullopt;
  text.remove_prefix(more);
  return code;
}

void append_character(std::string& text, char32_t character) {
  constexpr std::array<char32_t, 4> kLead{0, 0xC0, 0xE0, 0xF0};
  const int more = character < 0x80 ? 0 : character < 0x800 ? 1 : character < 0x10000 ? 2 : 3;
  text += static_cast<char>(kLead[more] | character >> (6 * more));
  for (int n = more - 1; n >= 0; --n) text += static_cast<char>(0x80 | (character >> (6 * n) & 0x3F));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (!take_character(text)) return false;
  }
  return true;
}

bool is_control(char32_t character) {
  return character < 0x20 || (character >= 0x7F && character < 0xA0) || character == 0xFFFE || character == 0xFFFF;
}

std::string decode_text(std::string_view bytes, const std::string& file) {
  const std::optional<WideEncoding> wide = wide_encoding(bytes);
  return wide ? tidy(to_utf8(bytes, *wide, file), file) : tidy(bytes, file);
}

}  // namespace skewflow
