#include "case/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <optional>

#include "base/errors.hpp"
#include "case/encoding.hpp"
#include "case/formula_tokens.hpp"
#include "case/limits.hpp"
#include "case/spelling.hpp"
#include "kernels/table.hpp"

namespace skewflow {
namespace {

struct Row {
  int line = 0;
  Words cells;
};

struct Point {
  double x = 0;
  double y = 0;
  int line = 0;
};

// Text in double quotes may hold separators and line ends. Runs of spaces count as one separator.
std::vector<Row> split_rows(const std::string& text, char separator) {
  std::vector<Row> rows{{1, {""}}};
  bool is_quoted = false;
  int line = 1;
  for (std::size_t n = 0; n < text.size(); ++n) {
    Words& cells = rows.back().cells;
    // A spreadsheet's errors, such as #N/A, are no comments.
    if (text[n] == '#' && !is_quoted && cells == Words{""} &&
        (n + 1 == text.size() || text[n + 1] < 'A' || text[n + 1] > 'Z')) {
      n = std::min(text.find('\n', n), text.size()) - 1;
      continue;
    }
    line += text[n] == '\n' ? 1 : 0;
    if (text[n] == '"') {
      if (!is_quoted && n > 0 && text[n - 1] == '"') cells.back() += '"';
      is_quoted = !is_quoted;
    } else if (!is_quoted && text[n] == '\n') {
      rows.push_back({line, {""}});
    } else if (!is_quoted && text[n] == separator) {
      if (separator != ' ' || !cells.back().empty()) cells.emplace_back();
    } else {
      cells.back() += text[n];
    }
  }
  for (Row& row : rows) std::transform(row.cells.begin(), row.cells.end(), row.cells.begin(), trimmed);
  const auto is_blank = [](const Row& row) { return joined(row.cells, "").empty(); };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_blank), rows.end());
  return rows;
}

std::optional<double> number_in(std::string cell) {
  std::replace(cell.begin(), cell.end(), ',', '.');
  return plain_number(tokens_of(cell));
}

bool has_two_numbers(const Row& row) {
  return std::count_if(row.cells.begin(), row.cells.end(),
                       [](const std::string& cell) { return number_in(cell).has_value(); }) >= 2;
}

// If every comma in a number has three digits after it, it may part thousands.
void refuse_doubtful_commas(const std::vector<Row>& rows, const std::string& name) {
  std::string example;
  for (const Row& row : rows) {
    for (const std::string& cell : row.cells) {
      const std::size_t comma = cell.find(',');
      if (comma == std::string::npos || !number_in(cell)) continue;
      if (cell.size() != comma + 4 || std::abs(number_in(cell).value_or(0)) < 1) return;
      example = fmt::format("{}:{}: {}", name, row.line, in_quotes(cell));
    }
  }
  if (!example.empty())
    throw InputError(example +
                     " has two readings. Save the numbers with decimal points, and without thousands separators.");
}

// A comma comes late, since it may be the decimal mark.
std::vector<Row> rows_of(const std::string& text, const std::string& name) {
  for (const char separator : {';', '\t', ',', ' '}) {
    std::vector<Row> rows = split_rows(text, separator);
    if (std::none_of(rows.begin(), rows.end(), has_two_numbers)) continue;
    if (separator != ';') refuse_doubtful_commas(rows, name);
    return rows;
  }
  throw InputError(name + ": no row has two numbers. Save the table as CSV, with a column for each.");
}

// The names in a heading line, without what stands in no column: gaps, a comment mark, Tecplot's "VARIABLES =", and
// units in brackets.
Words names_in(const Row& heading) {
  Words names;
  const auto equals = std::find(heading.cells.begin(), heading.cells.end(), "=");
  for (auto cell = equals == heading.cells.end() ? heading.cells.begin() : equals + 1; cell != heading.cells.end();
       ++cell) {
    const bool is_mark = names.empty() && cell->find_first_not_of("%#!/") == std::string::npos;
    if (!is_mark && !cell->empty() && cell->front() != '[' && cell->front() != '(') names.push_back(*cell);
  }
  return names;
}

// A name's place counts only if its line fits the rows: it is plain and no longer, or has as many names or cells.
std::size_t column_of(const std::string& column, const std::vector<Row>& headings, const Row& first,
                      const std::string& name) {
  const double number = plain_number(tokens_of(column)).value_or(0);
  if (number >= 1 && number <= static_cast<double>(first.cells.size())) return static_cast<std::size_t>(number) - 1;
  const auto width = [](const Words& cells) {
    return cells.rend() - std::find_if(cells.rbegin(), cells.rend(), [](const auto& cell) { return !cell.empty(); });
  };
  std::optional<int> misfit;
  for (auto row = headings.rbegin(); row != headings.rend(); ++row) {
    if (!contains(row->cells, column)) continue;
    const Words names = names_in(*row);
    const bool is_plain = static_cast<std::ptrdiff_t>(names.size()) == width(row->cells);
    const auto place_in = [&](const Words& cells) {
      return std::find(cells.begin(), cells.end(), column) - cells.begin();
    };
    if (contains(names, column) && width(names) == width(first.cells)) return place_in(names);
    if ((is_plain && names.size() <= first.cells.size()) || row->cells.size() == first.cells.size())
      return place_in(row->cells);
    misfit = misfit.value_or(row->line);
  }
  if (misfit) {
    throw InputError(
        fmt::format("{}:{}: the headings do not line up with the {} columns of line {}. Give {} by its number.", name,
                    *misfit, width(first.cells), first.line, in_quotes(column)));
  }
  throw InputError(fmt::format("{}: there is no column {}. Give a number from 1 to {}{}.", name, in_quotes(column),
                               first.cells.size(),
                               headings.empty() ? "" : ", or one of " + printable(joined(headings.back().cells))));
}

std::vector<Point> points_of(const std::vector<Row>& rows, const std::array<std::string, 2>& columns,
                             const std::string& name) {
  auto first = std::find_if(rows.begin(), rows.end(), has_two_numbers);
  const std::vector<Row> headings(rows.begin(), first);
  const std::array<std::size_t, 2> places{column_of(columns[0], headings, *first, name),
                                          column_of(columns[1], headings, *first, name)};
  // A damaged first row must not pass for a heading.
  const auto has_a_value = [&](const Row& row) {
    return row.cells.size() > std::max(places[0], places[1]) &&
           (number_in(row.cells[places[0]]) || number_in(row.cells[places[1]]));
  };
  while (first != rows.begin() && has_a_value(first[-1])) --first;
  std::string marks;
  std::vector<Point> points;
  for (auto row = first; row != rows.end(); ++row) {
    const auto cell = [&](int n) { return places[n] < row->cells.size() ? row->cells[places[n]] : ""; };
    if (cell(0).empty() && cell(1).empty()) continue;  // other columns are longer
    const auto value = [&](int n) {
      for (const char mark : {'.', ','}) {
        if (cell(n).find(mark) != std::string::npos && marks.find(mark) == std::string::npos) marks += mark;
      }
      if (marks.size() > 1)
        throw InputError(
            fmt::format("{}:{}: the numbers have both points and commas. Save them without thousands separators.", name,
                        row->line));
      if (const std::optional<double> number = number_in(cell(n))) return *number;
      throw InputError(fmt::format("{}:{}: column {} holds {}, which is not a number.", name, row->line, places[n] + 1,
                                   in_quotes(cell(n))));
    };
    points.push_back({value(0), value(1), row->line});
  }
  return points;
}

void put_in_order(std::vector<Point>& points, const std::string& name) {
  const auto same = [](const Point& a, const Point& b) { return a.x == b.x && a.y == b.y; };
  points.erase(std::unique(points.begin(), points.end(), same), points.end());
  if (points.size() < 2 || points.size() > limits::kTableRows)
    throw InputError(fmt::format("{}: a table needs from 2 to {} points, and this has {}.", name, limits::kTableRows,
                                 points.size()));
  if (points.front().x > points.back().x) std::reverse(points.begin(), points.end());
  const auto fault =
      std::adjacent_find(points.begin(), points.end(), [](const Point& a, const Point& b) { return a.x >= b.x; });
  if (fault == points.end()) return;
  throw InputError(
      fmt::format("{}:{}: the first column must rise or fall all the way, but {} stands beside {}. Sort the rows, and "
                  "give each place once.",
                  name, std::max(fault->line, fault[1].line), fault->x, fault[1].x));
}

// Of the spline whose first and last pieces are parabolas, by Thomas's algorithm.
std::vector<double> second_derivatives(const std::vector<Point>& p) {
  const std::size_t last = p.size() - 1;
  std::vector<double> upper(p.size(), -1);
  std::vector<double> result(p.size());
  if (last < 2) return result;
  for (std::size_t n = 1; n < last; ++n) {
    const double below = p[n].x - p[n - 1].x;
    const double above = p[n + 1].x - p[n].x;
    const double pivot = 2 * (below + above) - below * upper[n - 1];
    upper[n] = above / pivot;
    result[n] = (6 * ((p[n + 1].y - p[n].y) / above - (p[n].y - p[n - 1].y) / below) - below * result[n - 1]) / pivot;
  }
  result[last] = result[last - 1] / (1 + upper[last - 1]);
  for (std::size_t n = last; n-- > 0;) result[n] -= upper[n] * result[n + 1];
  return result;
}

}  // namespace

int Table::rows() const { return static_cast<int>(entries.size()) / kTableColumns; }

double Table::operator()(double x) const {
  return interpolate_table(
      rows(), [&](int n) { return entries[n]; }, x);
}

Table read_table(std::string_view bytes, const std::string& name, const std::array<std::string, 2>& columns,
                 bool is_cubic) {
  if (bytes.rfind("PK\x03\x04", 0) == 0) throw InputError(name + ": this is a workbook. Save the sheet as CSV.");
  std::vector<Point> points = points_of(rows_of(decode_text(bytes, name), name), columns, name);
  put_in_order(points, name);
  const std::vector<double> bends = is_cubic ? second_derivatives(points) : std::vector<double>(points.size());
  Table table;
  for (std::size_t n = 0; n < points.size(); ++n)
    table.entries.insert(table.entries.end(), {points[n].x, points[n].y, bends[n]});
  return table;
}

}  // namespace skewflow
