#include "layout/spectral_noise.hpp"

#include <fmt/format.h>

#include <Eigen/Dense>
#include <algorithm>
#include <complex>

#include "base/errors.hpp"
#include "kernels/scramble.hpp"

namespace skewflow {
namespace {

// The widths of the cells; 1 along k in 2D.
Vec3 even_widths(const Layout& layout, const Centres& centres, const std::string& place) {
  const int dimensions = layout.dimensions();
  const Topology& topology = layout.topology;
  Vec3 widths{1, 1, 1};
  bool fits = topology.blocks.size() == 1 && static_cast<int>(topology.joins.size()) == 2 * dimensions;
  for (const Join& join : topology.joins) {
    const int m = join.side.axis;
    widths[m] = norm(join.motion.shift) / topology.blocks[0][m];
  }
  layout.for_each_cell([&](int p, const Index3&, int slot) {
    for (int m = 0; m < dimensions; ++m) {
      Vec3 error = centres[slot + layout.cells[p].stride[m]] - centres[slot];
      error[m] -= widths[m];
      fits = fits && norm(error) < 1e-4 * widths[m];
    }
  });
  if (layout.ranks.max(fits ? 0 : 1) > 0) {
    throw InputError(place +
                     ": a spectrum needs one block of even cells, with i, j and k along x, y and z, and periodic in "
                     "all. For another grid, give an amplitude and a length");
  }
  return widths;
}

// One of each pair of opposite modes, up to the largest shell that the grid holds whole.
class Modes {
 public:
  Modes(const Formula& spectrum, std::uint64_t seed, const Index3& cells, const Vec3& widths)
      : seed_(seed), cells_(cells), widths_(widths) {
    double highest = HUGE_VAL;
    for (int m = 0; m < 3; ++m) {
      box.hi[m] = (cells[m] + 1) / 2;  // without the sawtooth, which the divergence cannot see
      box.lo[m] = m == 0 ? 0 : 1 - box.hi[m];
      if (cells[m] == 1) continue;
      lowest_ = std::min(lowest_, 2 * M_PI / (cells[m] * widths[m]));
      highest = std::min(highest, M_PI / widths[m]);
    }
    amplitudes_.resize(std::isfinite(highest) ? std::llround(highest / lowest_) + 1 : 0);
    std::vector<double> counts(amplitudes_.size());
    for_each_index(box, [&](const Index3& mode) {
      if (const std::size_t n = shell_of(mode); n > 0) ++counts[n];
    });
    for (std::size_t n = 1; n < counts.size(); ++n) {
      const double k = lowest_ * static_cast<double>(n);
      const double energy = spectrum({k, 0, 0});
      if (energy < 0) throw InputError(fmt::format("{}: the spectrum is negative at k = {:g}", spectrum.place(), k));
      amplitudes_[n] = std::sqrt(4 * energy * lowest_ / std::max(counts[n], 1.0));
    }
  }

  // u = Re(coefficient exp(i k . x)), normal to sin(k h) / h, which is k as central differences see it.
  Eigen::Vector3cd coefficient(const Index3& mode, int dimensions) const {
    const std::size_t shell = shell_of(mode);
    Eigen::Vector3cd c = Eigen::Vector3cd::Zero();
    if (shell == 0) return c;
    std::uint64_t bits = seed_;
    for (const int part : mode) bits = scramble(bits, part);
    Eigen::Vector3cd seen;
    for (int a = 0; a < 3; ++a) {
      seen[a] = std::sin(2 * M_PI * mode[a] / cells_[a]) / widths_[a];
      const double gaussian = std::sqrt(-std::log(1 - unit_random(scramble(bits, a))));
      if (a < dimensions) c[a] = std::polar(gaussian, 2 * M_PI * unit_random(scramble(bits, a + 3)));
    }
    return amplitudes_[shell] * (c - seen * (seen.dot(c) / seen.squaredNorm())).normalized();
  }

  // exp(i k x) along one direction, with a row for each of these cells and a column for each mode.
  Eigen::MatrixXcd waves(int m, const Box& cells) const {
    return Eigen::MatrixXcd::NullaryExpr(cells.size(m), box.size(m), [&](Eigen::Index cell, Eigen::Index mode) {
      return std::polar(
          1.0, 2 * M_PI * static_cast<double>((cells.lo[m] + cell) * (box.lo[m] + mode) % cells_[m]) / cells_[m]);
    });
  }

  Box box;

 private:
  // 0 for a mode that is left out.
  std::size_t shell_of(const Index3& mode) const {
    Vec3 k{};
    for (int m = 0; m < 3; ++m) k[m] = 2 * M_PI * mode[m] / (cells_[m] * widths_[m]);
    const std::size_t shell = std::llround(norm(k) / lowest_);
    return mode > Index3{} && shell < amplitudes_.size() ? shell : 0;
  }

  std::uint64_t seed_;
  Index3 cells_;
  Vec3 widths_;
  double lowest_ = HUGE_VAL;
  std::vector<double> amplitudes_;  // by shell
};

}  // namespace

// The sum is taken one direction at a time, as products of matrices.
std::vector<double> spectral_noise(const Formula& spectrum, std::uint64_t seed, const Layout& layout,
                                   const Centres& centres) {
  const int dimensions = layout.dimensions();
  const Modes modes(spectrum, seed, layout.topology.blocks[0], even_widths(layout, centres, spectrum.place()));
  const Box& box = modes.box;
  std::vector<double> values(layout.at(0, dimensions));
  for (int p = 0; p < layout.patch_count(); ++p) {
    const Box& cells = layout.patches[p].cells;
    const std::array waves{modes.waves(0, cells), modes.waves(1, cells), modes.waves(2, cells)};
    for (int first = 0; first < box.size(0); ++first) {
      std::vector<Eigen::MatrixXcd> planes(dimensions, Eigen::MatrixXcd(box.size(1), box.size(2)));
      for_each_index({{first, box.lo[1], box.lo[2]}, {first + 1, box.hi[1], box.hi[2]}}, [&](const Index3& mode) {
        const Eigen::Vector3cd c = modes.coefficient(mode, dimensions);
        for (int a = 0; a < dimensions; ++a) planes[a](mode[1] - box.lo[1], mode[2] - box.lo[2]) = c[a];
      });
      for (int a = 0; a < dimensions; ++a) {
        const Eigen::MatrixXcd across = waves[1] * planes[a] * waves[2].transpose();
        for_each_index(cells, [&](const Index3& cell) {
          values[layout.at(layout.slot(p, cell), a)] +=
              (waves[0](cell[0] - cells.lo[0], first) * across(cell[1] - cells.lo[1], cell[2] - cells.lo[2])).real();
        });
      }
    }
  }
  return values;
}

}  // namespace skewflow
