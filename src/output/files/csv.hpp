// Tables of numbers.
#pragma once

#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "output/files/files.hpp"
#include "parallel/communicator.hpp"

namespace skewflow {

using Row = std::vector<double>;

// Collective. The root gets the rows of all ranks, sorted; they all have `width` numbers.
std::vector<Row> gather_rows(const std::vector<Row>& rows, std::size_t width, const Communicator& ranks);

void write_table(const std::filesystem::path& file, const std::string& header, const std::vector<Row>& rows);

// Of a file that a Series has written. Lines that are not `count` numbers are left out.
std::vector<std::vector<double>> read_columns(const std::filesystem::path& file, std::size_t count);

// A table that grows with the run. Its first column is the step. Lines reach the file whole and at once.
class Series {
 public:
  // Continues the file after its last whole line of a step up to `step`. A file with the `earlier_header`, which
  // lacks the last columns, goes on without them. Throws InputError if it has other columns.
  Series(const std::filesystem::path& file, const std::string& header, std::int64_t step,
         const std::optional<std::string>& earlier_header = {});

  // Does nothing if the file has rows of this step already.
  void append(const std::vector<Row>& rows_of_one_step);
  void sync() const { file_.sync(); }

 private:
  File file_;
  std::size_t columns_;
  std::int64_t last_step_ = -1;
};

}  // namespace skewflow
