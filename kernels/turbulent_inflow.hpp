// Synthetic eddies at an inflow, and the velocity that it takes from downstream.
#pragma once

#include "kernels/boundary_values.hpp"
#include "kernels/scramble.hpp"

namespace skewflow::kernels {

// Random numbers on a lattice, smoothed by quadratic B-splines. Their integral scale is 10/11 of the spacing.
struct EddyLattice {
  double inverse_spacing[3] = {};
  std::int64_t period[3] = {};  // in nodes; 0 if there is none
  std::uint64_t seed = 0;
  double amplitude = 0;

  // Adds three independent values with a variance of amplitude^2, wherever the point lies between the nodes.
  KOKKOS_INLINE_FUNCTION void add_at(const double* point, double* values) const {
    std::int64_t nodes[3][3];
    double weights[3][3];
    double scale = amplitude * 3.4641016151377544;  // a uniform number's variance is 1/12
    for (int a = 0; a < 3; ++a) {
      const double nearest = ::floor(point[a] * inverse_spacing[a] + 0.5);
      const double s = point[a] * inverse_spacing[a] - nearest;
      double squares = 0;
      for (int n = 0; n < 3; ++n) {
        const std::int64_t node = static_cast<std::int64_t>(nearest) + n - 1;
        nodes[a][n] = period[a] > 0 ? (node % period[a] + period[a]) % period[a] : node;
        weights[a][n] = n == 1 ? 0.75 - s * s : 0.5 * (0.5 + (n - 1) * s) * (0.5 + (n - 1) * s);
        squares += weights[a][n] * weights[a][n];
      }
      scale /= ::sqrt(squares);
    }
    for (int n = 0; n < 27; ++n) {
      const int at[3] = {n % 3, n / 3 % 3, n / 9};
      std::uint64_t bits = seed;
      double weight = scale;
      for (int a = 0; a < 3; ++a) {
        bits = scramble(bits, nodes[a][at[a]]);
        weight *= weights[a][at[a]];
      }
      for (unsigned a = 0; a < 3; ++a)
        values[a] += weight * (static_cast<double>(bits >> (21 * a) & 0x1fffffU) / 0x1fffff - 0.5);
    }
  }
};

constexpr int kEddyOctaves = 3;

// The root of the stresses: u' = factor r has them, if r is white (Lund, Wu and Squires 1998).
struct StressRoot {
  double factor[3][3] = {};
};

// A frozen field that drifts through the inflow.
struct SyntheticEddies {
  EddyLattice octaves[kEddyOctaves];
  double drift[3] = {};
  Array<int> faces;
  Array<StressRoot> roots;
  bool is_relative = false;  // to the mean speed on the face
  Scalars normal_rms;
};

// Returns the net flow of the fluctuations, and the integral of the normal one's root mean square.
inline Totals<2> add_synthetic_eddies(const BoundaryFaces& boundary, const SyntheticEddies& eddies, double time,
                                      const Vectors& given) {
  const int dimensions = static_cast<int>(given.extent(1));
  return reduce_items<Totals<2>>(
      {"synthetic eddies", kBoundaryBytes}, static_cast<int>(eddies.faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = eddies.faces(item);
        const BoundaryStencil& f = boundary.stencils(n);
        double point[3];
        double white[3] = {};
        for (int a = 0; a < 3; ++a) point[a] = boundary.places(n).centre[a] - time * eddies.drift[a];
        for (const EddyLattice& octave : eddies.octaves) octave.add_at(point, white);
        double speed_squared = 0;
        for (int a = 0; a < dimensions; ++a) speed_squared += given(n, a) * given(n, a);
        const double scale = eddies.is_relative ? ::sqrt(speed_squared) : 1;
        double through = 0;
        double variance = 0;
        for (int b = 0; b < 3; ++b) {
          double normal = 0;
          for (int a = 0; a < dimensions; ++a) {
            const double factor = scale * eddies.roots(item).factor[a][b];
            given(n, a) += real(factor * white[b]);
            normal += factor * f.normal[a];
          }
          through += normal * white[b];
          variance += normal * normal;
        }
        eddies.normal_rms(item) = real(::sqrt(variance));
        return Totals<2>{{f.size * through, f.size * eddies.normal_rms(item)}};
      });
}

// Each face gives up `share` times its normal root mean square, so a wall's neighbours stay quiet.
inline void remove_net_flow(const BoundaryFaces& boundary, const SyntheticEddies& eddies, Real share,
                            const Vectors& given) {
  for_each_item(
      {"remove net flow", kBoundaryBytes}, static_cast<int>(eddies.faces.size()), KOKKOS_LAMBDA(int item) {
        const int n = eddies.faces(item);
        for (int a = 0; a < static_cast<int>(given.extent(1)); ++a)
          given(n, a) -= share * eddies.normal_rms(item) * boundary.stencils(n).normal[a];
      });
}

// The velocities downstream of all ranks' faces, each with its components side by side. This rank's begin at `first`.
struct Recycled {
  Array<int> faces;
  Array<double> velocities;
  int first = 0;
};

// The flow rates of the given velocity and of the recycled one.
inline Totals<2> recycled_flow(const BoundaryFaces& boundary, const Recycled& recycled, const Vectors& given) {
  const int dimensions = static_cast<int>(given.extent(1));
  return reduce_items<Totals<2>>(
      {"recycled flow", kBoundaryBytes}, static_cast<int>(recycled.faces.size()), KOKKOS_LAMBDA(int item) {
        const BoundaryStencil& f = boundary.stencils(recycled.faces(item));
        Totals<2> rates{{f.size * outward_speed(f, given, recycled.faces(item))}};
        for (int a = 0; a < dimensions; ++a)
          rates[1] += f.size * f.normal[a] * recycled.velocities((recycled.first + item) * dimensions + a);
        return rates;
      });
}

inline void take_recycled(const Recycled& recycled, double scale, const Vectors& given) {
  const int dimensions = static_cast<int>(given.extent(1));
  for_each_item(
      {"take recycled", 52}, static_cast<int>(recycled.faces.size()), KOKKOS_LAMBDA(int item) {
        for (int a = 0; a < dimensions; ++a)
          given(recycled.faces(item), a) = real(scale * recycled.velocities((recycled.first + item) * dimensions + a));
      });
}

}  // namespace skewflow::kernels
