#include "grid/meshes/cursor.hpp"

#include <fmt/format.h>

#include <charconv>

#include "base/errors.hpp"
#include "case/spelling.hpp"

namespace skewflow {
namespace {

bool is_space(char c) { return c == ' ' || c == '\n' || c == '\r' || c == '\t'; }
bool is_punctuation(char c) { return c == '(' || c == ')' || c == '{' || c == '}' || c == ';'; }

}  // namespace

void Cursor::fail(const std::string& cause) const {
  throw InputError(fmt::format("{}: {} (near byte {}).", name_, cause, at_));
}

void Cursor::fail_truncated() const { fail("the file is truncated: it ends where more should follow"); }

void Cursor::skip_space() {
  while (at_ < bytes_.size()) {
    if (is_space(bytes_[at_])) {
      ++at_;
    } else if (is_cpp_like_ && bytes_[at_] == '/' && bytes_.substr(at_, 2) == "//") {
      skip_line();
    } else if (is_cpp_like_ && bytes_[at_] == '/' && bytes_.substr(at_, 2) == "/*") {
      at_ += 2;
      skip_past("*/");
    } else {
      return;
    }
  }
}

bool Cursor::at_end() {
  skip_space();
  return at_ == bytes_.size();
}

std::string_view Cursor::word() {
  if (at_end()) fail_truncated();
  const std::size_t first = at_++;
  if (bytes_[first] == '"') {
    skip_past("\"");
    return bytes_.substr(first + 1, at_ - first - 2);
  }
  const auto ends_word = [&](char c) { return is_space(c) || (is_cpp_like_ && is_punctuation(c)); };
  while (!ends_word(bytes_[first]) && at_ < bytes_.size() && !ends_word(bytes_[at_])) ++at_;
  return bytes_.substr(first, at_ - first);
}

bool Cursor::takes(std::string_view expected) {
  if (at_end() || bytes_[at_] != expected[0]) return false;
  const std::size_t before = at_;
  if (word() == expected) return true;
  at_ = before;
  return false;
}

void Cursor::expect(std::string_view expected) {
  const std::string_view found = word();
  if (found != expected)
    fail(fmt::format("the file is damaged: {} stands in place of '{}'", in_quotes(found), expected));
}

void Cursor::skip_line() { at_ = std::min(bytes_.find('\n', at_), bytes_.size() - 1) + 1; }

void Cursor::skip_past(std::string_view text) {
  const std::size_t found = bytes_.find(text, at_);
  if (found == std::string_view::npos) fail_truncated();
  at_ = found + text.size();
}

template <class Value>
Value Cursor::number(const char* kind) {
  const std::string_view text = word();
  const char* end = text.data() + text.size();
  Value value{};
  const auto [stop, error] = std::from_chars(text.data() + (text.rfind('+', 0) == 0 ? 1 : 0), end, value);
  if (error != std::errc() || stop != end)
    fail(fmt::format("the file is damaged: {} is not {}", in_quotes(text), kind));
  return value;
}

std::int64_t Cursor::integer() { return number<std::int64_t>("a whole number"); }
double Cursor::real() { return number<double>("a number"); }

std::size_t Cursor::checked_count(std::int64_t count, std::size_t least_bytes, std::string_view items) const {
  if (count < 0 || static_cast<std::size_t>(count) > (bytes_.size() - at_) / least_bytes) {
    fail(fmt::format("the file is truncated or damaged: it announces {} {}, which its size cannot hold", count, items));
  }
  return count;
}

}  // namespace skewflow
