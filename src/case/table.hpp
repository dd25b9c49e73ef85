// A function given by points, from a CSV file as spreadsheets save it.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace skewflow {

struct Table {
  std::vector<double> entries;  // as kernels/table.hpp reads them

  int rows() const;
  double operator()(double x) const;
};

// `columns` are headings, or numbers from 1. Throws InputError, starting with `name`.
Table read_table(std::string_view bytes, const std::string& name, const std::array<std::string, 2>& columns,
                 bool is_cubic);

}  // namespace skewflow
