// Reads words and numbers, as text or binary, from the bytes of a mesh file. It never reads past their end.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <utility>

namespace skewflow {

class Cursor {
 public:
  // With `is_cpp_like`, comments are skipped, and brackets and semicolons are words of their own.
  Cursor(std::string_view bytes, std::string name, bool is_cpp_like)
      : bytes_(bytes), name_(std::move(name)), is_cpp_like_(is_cpp_like) {}

  // Throws InputError with the file's name and the place.
  [[noreturn]] void fail(const std::string& cause) const;

  bool at_end();
  std::string_view word();  // text in double quotes is one word, and comes without them
  bool takes(std::string_view expected);
  void expect(std::string_view expected);
  void skip_line();
  void skip_past(std::string_view text);

  std::int64_t integer();
  double real();
  // Refuses a count of items that the rest of the file cannot hold, at `least_bytes` each.
  std::size_t checked_count(std::int64_t count, std::size_t least_bytes, std::string_view items) const;

  template <class Value>
  Value binary() {
    std::array<char, sizeof(Value)> raw{};
    if (bytes_.size() - at_ < raw.size()) fail_truncated();
    std::memcpy(raw.data(), bytes_.data() + std::exchange(at_, at_ + raw.size()), raw.size());
    if (swaps_bytes) std::reverse(raw.begin(), raw.end());
    Value value{};
    std::memcpy(&value, raw.data(), raw.size());
    return value;
  }
  std::int64_t binary_integer(int bytes) { return bytes == 4 ? binary<std::int32_t>() : binary<std::int64_t>(); }
  double binary_real(int bytes) { return bytes == 4 ? binary<float>() : binary<double>(); }

  bool swaps_bytes = false;

 private:
  [[noreturn]] void fail_truncated() const;
  void skip_space();
  template <class Value>
  Value number(const char* kind);

  std::string_view bytes_;
  std::size_t at_ = 0;
  std::string name_;
  bool is_cpp_like_;
};

}  // namespace skewflow
