#include "output/spectra/mean_spectrum.hpp"

#include <fmt/format.h>

#include <cmath>
#include <complex>
#include <unsupported/Eigen/FFT>

#include "output/files/csv.hpp"
#include "output/result_folder.hpp"

namespace skewflow {
namespace {

std::string list_name(const Spectrum& spectrum) { return "spectrum:" + spectrum.name; }

}  // namespace

MeanSpectrum::MeanSpectrum(const RunView& run, const Spectrum& spectrum, const std::vector<SpectrumLines>& blocks,
                           const NamedReals& stored, std::vector<Warning>& warnings)
    : run_(run), spectrum_(spectrum), blocks_(blocks), fields_(run.sampled_fields()) {
  for (const SpectrumLines& block : blocks) sums_.resize(sums_.size() + block.rows.size() * row_size(block));
  if (run.solver.statistics_duration() == 0) return;
  const auto found = stored.find(list_name(spectrum));
  if (found != stored.end() && found->second.size() == sums_.size() + 2 && found->second[0] == signature()) {
    weight_ = found->second[1];
    sums_.assign(found->second.begin() + 2, found->second.end());
  } else {
    warnings.push_back(
        {list_name(spectrum), fmt::format("{}: the spectrum begins at t = {:g}, since the run before had no such one",
                                          spectrum.place, run.solver.diagnostics().time)});
  }
}

// Of all that gives the sums their meaning. It has 53 bits, so a double holds it.
double MeanSpectrum::signature() const {
  NamedReals meaning{{"along", {static_cast<double>(spectrum_.along)}}};
  for (std::size_t n = 0; n < fields_.size(); ++n) meaning["field " + fields_[n]] = {static_cast<double>(n)};
  for (const SpectrumLines& block : blocks_) {
    std::vector<double>& cells = meaning[fmt::format("block {}", block.block)];
    for (const SpectrumLines::RowPlace& row : block.rows) cells.insert(cells.end(), row.cell.begin(), row.cell.end());
  }
  for (int axis = 0; axis < 3; ++axis) meaning["along"].push_back(static_cast<double>(spectrum_.layers[axis].size()));
  return static_cast<double>(checksum(meaning) >> 11U);
}

void MeanSpectrum::save(NamedReals& lists) const {
  std::vector<double>& list = lists[list_name(spectrum_)] = {signature(), weight_};
  list.insert(list.end(), sums_.begin(), sums_.end());
}

std::pair<std::size_t, std::size_t> MeanSpectrum::factors_of(std::size_t product) const {
  if (product < fields_.size()) return {product, product};
  return {0, 1};
}

// With c the Fourier coefficients, mode m gets Re(c_m conj(c_m)), twice where -m is another mode.
void MeanSpectrum::add_lines(const SpectrumLines& block, double* rows) const {
  std::vector<std::vector<double>> values;
  for (const std::string& name : fields_) values.push_back(block.regroup(run_.solver.values_at(name, block.cells)));
  for (std::size_t n = 0; n < block.frames.size(); ++n) {
    const Vec3 cylindrical = block.frames[n] * Vec3{values[0][n], values[1][n], values[2][n]};
    for (int a = 0; a < 3; ++a) values[a][n] = cylindrical[a];
  }
  const int points = block.points;
  Eigen::FFT<double> transform;
  std::vector<std::vector<std::complex<double>>> modes(fields_.size(), std::vector<std::complex<double>>(points));
  for (std::size_t n = 0; n < block.lines.size(); ++n) {
    const SpectrumLines::Line& line = block.lines[n];
    double* sum = rows + line.row * row_size(block);
    for (std::size_t field = 0; field < fields_.size(); ++field) {
      transform.fwd(modes[field].data(), &values[field][n * points], points);
      *sum++ += line.share * modes[field][0].real() / points;
    }
    for (int mode = 0; mode <= points / 2; ++mode) {
      const double weight = (mode == 0 || 2 * mode == points ? 1 : 2) * line.share / points / points;
      for (std::size_t product = 0; product < products(); ++product) {
        const auto [a, b] = factors_of(product);
        *sum++ += weight * (modes[a][mode] * std::conj(modes[b][mode])).real();
      }
    }
  }
}

void MeanSpectrum::add_step() {
  const Diagnostics& now = run_.solver.diagnostics();
  if (now.step % spectrum_.every_steps != 0 || run_.solver.statistics_duration() == 0) return;
  std::vector<double> sample(sums_.size());
  std::size_t first = 0;
  for (const SpectrumLines& block : blocks_) {
    add_lines(block, &sample[first]);
    first += block.rows.size() * row_size(block);
  }
  run_.ranks.sum(sample.data(), sample.size());
  weight_ += now.dt;
  for (std::size_t n = 0; n < sums_.size(); ++n) sums_[n] += now.dt * sample[n];
}

void MeanSpectrum::write(const std::filesystem::path& folder) const {
  if (weight_ == 0) return;
  run_.ranks.on_root([&] {
    std::string header = "block,i,j,k,x,y,z,mode,wavenumber";
    for (std::size_t product = 0; product < products(); ++product)
      header += "," + fields_[factors_of(product).first] + fields_[factors_of(product).second];
    std::vector<Row> rows;
    const double* sum = sums_.data();
    for (const SpectrumLines& block : blocks_) {
      for (const auto& [cell, centre, length] : block.rows) {
        const double* means = std::exchange(sum, sum + fields_.size());
        for (int mode = 0; mode <= block.points / 2; ++mode) {
          rows.push_back({block.block + 1.0, cell[0] + 1.0, cell[1] + 1.0, cell[2] + 1.0, centre[0], centre[1],
                          centre[2], static_cast<double>(mode), 2 * M_PI * mode / length});
          for (std::size_t product = 0; product < products(); ++product) {
            const auto [a, b] = factors_of(product);
            rows.back().push_back((*sum++ - (mode == 0 ? means[a] * means[b] / weight_ : 0)) / weight_);
          }
        }
      }
    }
    write_table(folder / table_file(TableKind::kSpectrum, spectrum_.name), header, rows);
  });
}

}  // namespace skewflow
