#include "case/spelling.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "case/encoding.hpp"

namespace skewflow {
namespace {

constexpr std::size_t kLongestShown = 100;

char32_t lower_case(char32_t c) {
  const auto within = [c](char32_t first, char32_t last) { return c >= first && c <= last; };
  if (within('A', 'Z') || (within(0xC0, 0xDE) && c != 0xD7) || within(0x391, 0x3AB) || within(0x410, 0x42F)) {
    return c + 0x20;
  }
  if (within(0x400, 0x40F)) return c + 0x50;
  // Latin Extended-A alternates upper and lower case.
  if (within(0x100, 0x12F) || within(0x132, 0x137) || within(0x14A, 0x177)) return c | 1;
  if (within(0x139, 0x148) || within(0x179, 0x17E)) return c + (c & 1);
  return c;
}

// Letters added, dropped, changed, or swapped with their neighbour.
std::size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<std::vector<std::size_t>> cost(a.size() + 1, std::vector<std::size_t>(b.size() + 1));
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost[i][j] = i + j;
        continue;
      }
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, cost[i - 1][j - 1] + (a[i - 1] != b[j - 1])});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
      }
    }
  }
  return cost.back().back();
}

}  // namespace

std::string trimmed(std::string_view text) {
  const std::size_t first = text.find_first_not_of(" \t\r\n");
  if (first == std::string_view::npos) return "";
  return std::string(text.substr(first, text.find_last_not_of(" \t\r\n") + 1 - first));
}

std::string lower_case(std::string_view text) {
  std::u32string characters = characters_of(text);
  for (char32_t& c : characters) c = lower_case(c);
  return to_utf8(characters);
}

std::string keyword_form(std::string_view text) {
  std::string result = lower_case(trimmed(text));
  result.erase(std::remove_if(result.begin(), result.end(), [](char c) { return c == '-' || c == '_' || c == ' '; }),
               result.end());
  return result;
}

Words split(std::string_view text, char separator) {
  Words words(1);
  for (const char c : text) {
    if (c == separator) {
      words.emplace_back();
    } else {
      words.back() += c;
    }
  }
  return words;
}

std::string joined(const Words& words, std::string_view separator) {
  return fmt::to_string(fmt::join(words, separator));
}

std::string printable(std::string_view text) {
  std::string result;
  for (const char32_t c : characters_of(text)) {
    if (result.size() >= kLongestShown) return result + "...";
    if (c == '\n') {
      result += ' ';
    } else if (is_surrogate(c) || is_control(c)) {
      result += fmt::format("\\x{:02x}", static_cast<unsigned>(is_surrogate(c) ? c & 0xFF : c));
    } else {
      result += to_utf8({&c, 1});
    }
  }
  return result;
}

std::string in_quotes(std::string_view text) { return "'" + printable(text) + "'"; }

std::string suggestion(std::string_view typed, const Words& known) {
  const auto ask = [](const std::string& word) { return fmt::format(" Did you mean {}?", in_quotes(word)); };
  const std::string word = keyword_form(typed);
  if (word.empty() || word.size() > kLongestShown) return "";
  std::string best;
  std::size_t best_distance = word.size() < 2 ? 1 : 2 + word.size() / 5;  // the first that is too far
  for (const std::string& candidate : known) {
    if (candidate.size() > kLongestShown) continue;
    const std::size_t distance = edit_distance(word, keyword_form(candidate));
    if (distance < best_distance) best = ask(candidate);
    best_distance = std::min(best_distance, distance);
  }
  if (!best.empty()) return best;
  // Cut short or drawn out: "tol", "reynolds_number".
  for (const std::string& candidate : known) {
    const std::string form = keyword_form(candidate);
    const std::size_t shared = std::min(word.size(), form.size());
    if (shared >= 2 && word.compare(0, shared, form, 0, shared) == 0) return ask(candidate);
  }
  return "";
}

}  // namespace skewflow
