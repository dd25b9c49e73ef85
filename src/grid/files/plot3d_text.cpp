// Numbers as Fortran and C programs print them: 1.5D+00, 1.5-100, 3*0.0, commas, columns that touch.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <optional>
#include <string_view>

#include "base/errors.hpp"
#include "grid/files/plot3d_numbers.hpp"
#include "parallel/gather_values.hpp"

namespace skewflow {
namespace {

constexpr std::size_t kLongestWord = 65536;
constexpr std::int64_t kMostNumbers = std::int64_t{1} << 50;
constexpr std::int64_t kWordsPerBookmark = 128;
constexpr std::int64_t kMostBookmarks = 1 << 20;  // every rank holds them all
constexpr std::size_t kWindow = 4096;
constexpr int kEnd = std::char_traits<char>::eof();

struct Run {
  std::int64_t count = 1;
  double value = 0;
};

bool is_separator(int c) { return c == ' ' || c == ',' || (c >= '\t' && c <= '\r') || c == '\x1a'; }

class WordParser {
 public:
  // False if the word is not one or more numbers.
  bool parse(std::string_view word, std::vector<Run>& runs) {
    runs.clear();
    rest_ = word;
    while (!rest_.empty()) {
      if (!runs.empty() && !is_sign(0)) return false;
      const std::optional<std::int64_t> count = repeat_count();
      const std::optional<double> value = count ? number() : std::nullopt;
      if (!value) return false;
      runs.push_back({*count, *value});
    }
    return true;
  }

 private:
  char at(std::size_t n) const { return n < rest_.size() ? rest_[n] : ' '; }
  bool is_sign(std::size_t n) const { return at(n) == '+' || at(n) == '-'; }
  std::size_t after_digits(std::size_t n) const {
    while (at(n) >= '0' && at(n) <= '9') ++n;
    return n;
  }
  void take(std::size_t count) {
    text_ += rest_.substr(0, count);
    rest_.remove_prefix(count);
  }

  std::optional<std::int64_t> repeat_count() {
    const std::size_t end = after_digits(0);
    if (at(end) != '*') return 1;
    std::int64_t count = 0;
    std::from_chars(rest_.data(), rest_.data() + end, count);
    rest_.remove_prefix(end + 1);
    if (count < 1 || count > kMostNumbers) return std::nullopt;
    return count;
  }

  std::optional<double> number() {
    text_.clear();
    if (at(0) == '+' && !is_sign(1)) rest_.remove_prefix(1);
    const std::size_t point = after_digits(at(0) == '-' ? 1 : 0);
    const bool has_point = at(point) == '.';
    take(has_point ? after_digits(point + 1) : point);

    // Fortran drops the letter from an exponent of three digits.
    const bool has_letter = std::string_view("eEdDqQ").find(at(0)) != std::string_view::npos;
    bool tiny = false;
    if (has_letter || (has_point && is_sign(0) && after_digits(1) == 4 && at(4) != '.')) {
      rest_.remove_prefix(has_letter ? 1 : 0);
      tiny = at(0) == '-';
      text_ += 'e';
      take(after_digits(is_sign(0) ? 1 : 0));
    }
    double value = 0;
    const char* end = text_.data() + text_.size();
    const std::from_chars_result result = std::from_chars(text_.data(), end, value);
    if (result.ptr != end) return std::nullopt;
    if (result.ec == std::errc::result_out_of_range && tiny) return 0.0;
    if (result.ec != std::errc()) return std::nullopt;
    return value;
  }

  std::string_view rest_;
  std::string text_;  // the number as from_chars reads it
};

class TextNumbers final : public Plot3dNumbers {
 public:
  TextNumbers(std::shared_ptr<std::istream> stream, std::string name, const Communicator& ranks)
      : stream_(std::move(stream)), name_(std::move(name)) {
    const std::int64_t bytes = stream_->rdbuf()->pubseekoff(0, std::ios::end, std::ios::in);
    Share own;
    ranks.together([&] {
      own = scan(line_start(bytes * ranks.rank() / ranks.size()), line_start(bytes * (ranks.rank() + 1) / ranks.size()),
                 std::max(kWordsPerBookmark, bytes / (16 * kMostBookmarks)));
    });
    const std::vector<Share> shares = gather_values<Share>({own}, ranks);
    for (int rank = 0; rank < ranks.size(); ++rank) {
      for (std::size_t n = 0; rank == ranks.rank() && n < bookmarks_.size(); ++n) bookmarks_[n].number += size;
      size = std::min(size + shares[rank].numbers, kMostNumbers);
      stored += shares[rank].runs;
    }
    bookmarks_ = gather_values(bookmarks_, ranks);
    seek(bookmarks_[0]);
  }

  std::vector<double> read(std::int64_t position, std::int64_t count, bool /*are_reals*/) override {
    const Bookmark& nearest = *std::prev(std::upper_bound(
        bookmarks_.begin(), bookmarks_.end(), position, [](auto number, auto& mark) { return number < mark.number; }));
    if (position < word_start_ || nearest.number > next_.number) seek(nearest);
    std::vector<double> values;
    values.reserve(count);
    while (true) {
      std::int64_t start = word_start_;
      for (const Run& run : runs_) {
        const std::int64_t wanted = std::min(start + run.count, position + count) - std::max(start, position);
        if (wanted > 0) values.insert(values.end(), wanted, run.value);
        start += run.count;
      }
      if (start >= position + count) return values;
      if (!read_word()) throw InputError(name_ + ": the file changed while it was in use.");
    }
  }

 private:
  struct Bookmark {
    std::int64_t number = 0;
    std::int64_t byte = 0;
  };

  struct Share {
    std::int64_t numbers = 0;
    std::int64_t runs = 0;
  };

  // The first at or after this byte.
  std::int64_t line_start(std::int64_t byte) {
    if (byte == 0) return at(0) == 0xEF && at(1) == 0xBB && at(2) == 0xBF ? 3 : 0;
    while (at(byte - 1) != '\n' && at(byte) != kEnd) ++byte;
    return byte;
  }

  // The words that start between these bytes.
  Share scan(std::int64_t first, std::int64_t end, std::int64_t words_per_bookmark) {
    Share share;
    seek({0, first});
    for (std::int64_t words = 0;; ++words) {
      if (words % words_per_bookmark == 0) bookmarks_.push_back(next_);
      if (!read_word() || next_.byte - static_cast<std::int64_t>(word_.size()) >= end) return share;
      share = {next_.number, share.runs + static_cast<std::int64_t>(runs_.size())};
    }
  }

  void seek(const Bookmark& mark) {
    next_ = mark;
    word_start_ = mark.number;
    runs_.clear();
  }

  int at(std::int64_t byte) {
    if (byte < window_start_ || byte >= window_start_ + static_cast<std::int64_t>(window_.size())) {
      window_start_ = byte;
      window_.resize(kWindow);
      const bool is_inside = stream_->rdbuf()->pubseekpos(byte, std::ios::in) == byte;
      window_.resize(is_inside ? stream_->rdbuf()->sgetn(window_.data(), kWindow) : 0);
      if (window_.empty()) return kEnd;
    }
    return static_cast<unsigned char>(window_[byte - window_start_]);
  }

  int advance() { return at(++next_.byte); }

  bool read_word() {
    int c = at(next_.byte);
    for (bool comment = false; c != kEnd && (comment || c == '#' || is_separator(c)); c = advance()) {
      comment = (comment || c == '#') && c != '\n' && c != '\r';
    }
    if (c == kEnd) return false;
    word_.clear();
    for (; c != kEnd && !is_separator(c) && word_.size() < kLongestWord; c = advance()) word_ += static_cast<char>(c);
    if (word_.size() == kLongestWord || !parser_.parse(word_, runs_)) refuse_word();
    word_start_ = next_.number;
    for (const Run& run : runs_) {
      next_.number += run.count;
      if (next_.number > kMostNumbers) refuse_word();
    }
    return true;
  }

  [[noreturn]] void refuse_word() {
    std::int64_t line = 1;
    for (std::int64_t byte = 0; byte < next_.byte; ++byte) line += at(byte) == '\n' ? 1 : 0;
    std::string shown = word_.substr(0, 40);
    std::replace_if(
        shown.begin(), shown.end(), [](char c) { return c < ' ' || c > '~'; }, '?');
    throw InputError(
        fmt::format("{}: line {}: '{}' is not a number. A Plot3D text file holds only numbers.", name_, line, shown));
  }

  std::shared_ptr<std::istream> stream_;
  std::string window_;
  std::int64_t window_start_ = 0;
  std::string name_;
  std::vector<Bookmark> bookmarks_;
  WordParser parser_;
  std::string word_;
  std::vector<Run> runs_;        // of the last word read
  std::int64_t word_start_ = 0;  // the position of its first number
  Bookmark next_;
};

}  // namespace

std::shared_ptr<Plot3dNumbers> text_numbers(const std::shared_ptr<std::istream>& stream, const std::string& name,
                                            const Communicator& ranks) {
  return std::make_shared<TextNumbers>(stream, name, ranks);
}

}  // namespace skewflow
