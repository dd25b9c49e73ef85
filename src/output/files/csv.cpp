#include "output/files/csv.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <fstream>
#include <iterator>

#include "base/errors.hpp"

namespace skewflow {
namespace {

std::string csv_lines(const std::vector<Row>& rows) {
  std::string text;
  for (const Row& row : rows) {
    for (const double value : row) fmt::format_to(std::back_inserter(text), "{:.17g},", value);
    text.back() = '\n';
  }
  return text;
}

std::size_t count_columns(const std::string& header) { return std::count(header.begin(), header.end(), ',') + 1; }

}  // namespace

std::vector<Row> gather_rows(const std::vector<Row>& rows, std::size_t width, const Communicator& ranks) {
  const std::size_t row_bytes = width * sizeof(double);
  std::vector<Bytes> outgoing(ranks.size());
  outgoing[0].resize(rows.size() * row_bytes);
  for (std::size_t n = 0; n < rows.size(); ++n) std::memcpy(&outgoing[0][n * row_bytes], rows[n].data(), row_bytes);
  std::vector<Row> all;
  for (const Bytes& theirs : ranks.all_to_all(outgoing)) {
    for (std::size_t at = 0; at < theirs.size(); at += row_bytes) {
      std::memcpy(all.emplace_back(width).data(), &theirs[at], row_bytes);
    }
  }
  std::sort(all.begin(), all.end());
  return all;
}

void write_table(const std::filesystem::path& file, const std::string& header, const std::vector<Row>& rows) {
  write_text(file, header + "\n" + csv_lines(rows));
}

std::vector<std::vector<double>> read_columns(const std::filesystem::path& file, std::size_t count) {
  std::vector<std::vector<double>> columns(count);
  std::ifstream stream(file, std::ios::binary);
  Row row;
  for (std::string line; std::getline(stream, line); row.clear()) {
    const char* end = line.data() + line.size();
    for (const char* at = line.data(); at < end; ++at) {
      double value = 0;
      const std::from_chars_result read = std::from_chars(at, end, value);
      if (read.ec != std::errc()) break;
      row.push_back(value);
      at = read.ptr;
    }
    for (std::size_t n = 0; row.size() >= count && n < count; ++n) columns[n].push_back(row[n]);
  }
  return columns;
}

Series::Series(const std::filesystem::path& file, const std::string& header, std::int64_t step,
               const std::optional<std::string>& earlier_header)
    : file_(file, O_WRONLY | O_CREAT), columns_(count_columns(header)) {
  std::int64_t kept = 0;
  std::ifstream stream(file, std::ios::binary);
  for (std::string line; std::getline(stream, line) && !stream.eof();
       kept += static_cast<std::int64_t>(line.size()) + 1) {
    if (kept == 0) {
      const std::string stored = line.substr(0, line.find('\r'));
      columns_ = count_columns(stored);
      if (stored == header || stored == earlier_header) continue;
      throw InputError(file.string() + " has other columns than this run writes; move it away and restart again");
    }
    std::int64_t line_step = 0;
    if (std::from_chars(line.data(), line.data() + line.size(), line_step).ec != std::errc() || line_step > step) break;
    last_step_ = line_step;
  }
  file_.truncate(kept);
  if (kept == 0) file_.append(header + "\n");
}

void Series::append(const std::vector<Row>& rows_of_one_step) {
  if (rows_of_one_step.empty()) return;
  const auto step = static_cast<std::int64_t>(rows_of_one_step[0][0]);
  if (step <= last_step_) return;
  std::vector<Row> rows = rows_of_one_step;
  for (Row& row : rows) row.resize(std::min(row.size(), columns_));
  file_.append(csv_lines(rows));
  last_step_ = step;
}

}  // namespace skewflow
