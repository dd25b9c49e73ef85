// One entry of statistics.spectra, averaged over time. Only its lines leave the device. Every call is collective.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "output/files/checksum.hpp"
#include "output/run_view.hpp"
#include "output/spectra/lines.hpp"

namespace skewflow {

class MeanSpectrum {
 public:
  // Goes on from what save() has put in `stored`, if that is of the same lines. Keeps references to the rest.
  MeanSpectrum(const RunView& run, const Spectrum& spectrum, const std::vector<SpectrumLines>& blocks,
               const NamedReals& stored, std::vector<Warning>& warnings);

  // Takes the present state as a sample, if one is due.
  void add_step();
  void save(NamedReals& lists) const;
  // Nothing before the first sample.
  void write(const std::filesystem::path& folder) const;

 private:
  // A field with itself, or u with v.
  std::pair<std::size_t, std::size_t> factors_of(std::size_t product) const;
  std::size_t products() const { return fields_.size() + 1; }
  // A row holds each field's mean, and then the products of each mode.
  std::size_t row_size(const SpectrumLines& block) const {
    return fields_.size() + (block.points / 2 + 1) * products();
  }
  void add_lines(const SpectrumLines& block, double* rows) const;
  double signature() const;

  RunView run_;
  const Spectrum& spectrum_;
  const std::vector<SpectrumLines>& blocks_;
  std::vector<std::string> fields_;
  double weight_ = 0;
  std::vector<double> sums_;  // the rows of all blocks
};

}  // namespace skewflow
