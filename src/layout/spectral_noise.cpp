#include "layout/spectral_noise.hpp"

#include <fmt/format.h>

#include <Eigen/Core>
#include <algorithm>
#include <complex>
#include <functional>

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

// One of each pair of opposite modes, up to the largest shell that the grid holds whole. A field is the sum of
// Re(coefficient exp(i k . x)) over them. Sums are taken one direction at a time, as products of matrices.
class Modes {
 public:
  using Plane = std::vector<Eigen::MatrixXcd>;  // for each component, the coefficients of one wavenumber along x

  Modes(const Formula& spectrum, const Layout& layout, const Centres& centres)
      : layout_(layout), cells_(layout.topology.blocks[0]), widths_(even_widths(layout, centres, spectrum.place())) {
    double highest = HUGE_VAL;
    for (int m = 0; m < 3; ++m) {
      box_.hi[m] = (cells_[m] + 1) / 2;  // without the sawtooth, which the divergence cannot see
      box_.lo[m] = m == 0 ? 0 : 1 - box_.hi[m];
      if (cells_[m] == 1) continue;
      lowest_ = std::min(lowest_, 2 * M_PI / (cells_[m] * widths_[m]));
      highest = std::min(highest, M_PI / widths_[m]);
    }
    energies_.resize(std::isfinite(highest) ? std::llround(highest / lowest_) + 1 : 1);
    for (std::size_t n = 1; n < energies_.size(); ++n) {
      const double k = lowest_ * static_cast<double>(n);
      energies_[n] = lowest_ * spectrum({k, 0, 0});
      if (energies_[n] < 0)
        throw InputError(fmt::format("{}: the spectrum is negative at k = {:g}", spectrum.place(), k));
    }
    for (const Patch& patch : layout.patches)
      waves_.push_back({waves(0, patch.cells), waves(1, patch.cells), waves(2, patch.cells)});
  }

  // Each mode is a random unit vector normal to sin(k h) / h, which is k as central differences see it.
  Plane random_plane(int first, std::uint64_t seed) const {
    Plane plane = zero_plane();
    for_each_mode(first, [&](const Index3& mode, int row, int column) {
      if (shell_of(mode) == 0) return;
      std::uint64_t bits = seed;
      for (const int part : mode) bits = scramble(bits, part);
      Eigen::Vector3cd c = Eigen::Vector3cd::Zero();
      Eigen::Vector3cd seen = c;
      for (int a = 0; a < layout_.dimensions(); ++a) {
        seen[a] = std::sin(2 * M_PI * mode[a] / cells_[a]) / widths_[a];
        const double gaussian = std::sqrt(-std::log(1 - unit_random(scramble(bits, a))));
        c[a] = std::polar(gaussian, 2 * M_PI * unit_random(scramble(bits, a + 3)));
      }
      c = (c - seen * (seen.dot(c) / seen.squaredNorm())).normalized();
      for (int a = 0; a < layout_.dimensions(); ++a) plane[a](row, column) = c[a];
    });
    return plane;
  }

  // Collective.
  Plane plane_of(int first, const std::vector<double>& values) const {
    Plane plane = zero_plane();
    for (int a = 0; a < layout_.dimensions(); ++a) {
      for (int p = 0; p < layout_.patch_count(); ++p) {
        const Box& cells = layout_.patches[p].cells;
        Eigen::MatrixXcd across = Eigen::MatrixXcd::Zero(cells.size(1), cells.size(2));
        for_each_index(cells, [&](const Index3& cell) {
          across(cell[1] - cells.lo[1], cell[2] - cells.lo[2]) +=
              std::conj(waves_[p][0](cell[0] - cells.lo[0], first)) * values[layout_.at(layout_.slot(p, cell), a)];
        });
        plane[a] += product(product(waves_[p][1].adjoint(), across), waves_[p][2].conjugate());
      }
      plane[a] *= 2 / static_cast<double>(layout_.topology.cell_count());
      layout_.ranks.sum(reinterpret_cast<double*>(plane[a].data()), 2 * plane[a].size());
    }
    return plane;
  }

  // values += (scale - kept) times the field of these planes, with the scale that gives each shell its energy.
  void add_scaled(const std::function<Plane(int)>& plane_at, double kept, std::vector<double>& values) const {
    std::vector<double> found(energies_.size());
    for (int first = 0; first < box_.size(0); ++first) {
      for (const Eigen::MatrixXcd& c : plane_at(first))
        for_each_mode(first, [&](const Index3& mode, int row, int column) {
          found[shell_of(mode)] += std::norm(c(row, column)) / 4;
        });
    }
    for (int first = 0; first < box_.size(0); ++first) {
      Plane plane = plane_at(first);
      for (int a = 0; a < layout_.dimensions(); ++a) {
        for_each_mode(first, [&](const Index3& mode, int row, int column) {
          const std::size_t n = shell_of(mode);
          plane[a](row, column) *= n > 0 && found[n] > 0 ? std::sqrt(energies_[n] / found[n]) - kept : 0;
        });
        add_plane(first, plane[a], &values[layout_.at(0, a)]);
      }
    }
  }

 private:
  static Eigen::MatrixXcd product(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b) { return a.lazyProduct(b); }

  Plane zero_plane() const { return Plane(layout_.dimensions(), Eigen::MatrixXcd::Zero(box_.size(1), box_.size(2))); }

  template <class Visit>
  void for_each_mode(int first, const Visit& visit) const {
    for_each_index({{first, box_.lo[1], box_.lo[2]}, {first + 1, box_.hi[1], box_.hi[2]}},
                   [&](const Index3& mode) { visit(mode, mode[1] - box_.lo[1], mode[2] - box_.lo[2]); });
  }

  void add_plane(int first, const Eigen::MatrixXcd& coefficients, double* values) const {
    for (int p = 0; p < layout_.patch_count(); ++p) {
      const Box& cells = layout_.patches[p].cells;
      const Eigen::MatrixXcd across = product(product(waves_[p][1], coefficients), waves_[p][2].transpose());
      for_each_index(cells, [&](const Index3& cell) {
        values[layout_.slot(p, cell)] +=
            (waves_[p][0](cell[0] - cells.lo[0], first) * across(cell[1] - cells.lo[1], cell[2] - cells.lo[2])).real();
      });
    }
  }

  // exp(i k x) along one direction, with a row for each of these cells and a column for each mode.
  Eigen::MatrixXcd waves(int m, const Box& cells) const {
    return Eigen::MatrixXcd::NullaryExpr(cells.size(m), box_.size(m), [&](Eigen::Index cell, Eigen::Index mode) {
      return std::polar(
          1.0, 2 * M_PI * static_cast<double>((cells.lo[m] + cell) * (box_.lo[m] + mode) % cells_[m]) / cells_[m]);
    });
  }

  // 0 for a mode that is left out.
  std::size_t shell_of(const Index3& mode) const {
    Vec3 k{};
    for (int m = 0; m < 3; ++m) k[m] = 2 * M_PI * mode[m] / (cells_[m] * widths_[m]);
    const std::size_t shell = std::llround(norm(k) / lowest_);
    return mode > Index3{} && shell < energies_.size() ? shell : 0;
  }

  const Layout& layout_;
  Index3 cells_;
  Vec3 widths_;
  Box box_;
  double lowest_ = HUGE_VAL;
  std::vector<double> energies_;                        // by shell
  std::vector<std::array<Eigen::MatrixXcd, 3>> waves_;  // by patch
};

}  // namespace

std::vector<double> spectral_noise(const Formula& spectrum, std::uint64_t seed, const Layout& layout,
                                   const Centres& centres) {
  const Modes modes(spectrum, layout, centres);
  std::vector<double> velocity(layout.at(0, layout.dimensions()));
  modes.add_scaled([&](int first) { return modes.random_plane(first, seed); }, 0, velocity);
  return velocity;
}

void impose_spectrum(const Formula& spectrum, const Layout& layout, const Centres& centres,
                     std::vector<double>& velocity) {
  const Modes modes(spectrum, layout, centres);
  modes.add_scaled([&modes, before = velocity](int first) { return modes.plane_of(first, before); }, 1, velocity);
}

}  // namespace skewflow
