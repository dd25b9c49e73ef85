// An inflow's `turbulence`.
#include <fmt/format.h>

#include "base/errors.hpp"
#include "flow/boundaries/turbulent_inflow.hpp"
#include "kernels/turbulent_inflow.hpp"

namespace skewflow {
namespace {

// Cholesky's. A table of stresses may miss being realisable by a little near a wall, and is forgiven that.
kernels::StressRoot root_of_stresses(const InflowTurbulence& turbulence, const Vec3& point, const std::string& place) {
  kernels::StressRoot root;
  auto& l = root.factor;
  if (turbulence.intensity) {
    l[0][0] = l[1][1] = l[2][2] = (*turbulence.intensity)(point);
    if (l[0][0] < 0) throw InputError(turbulence.intensity->place() + ": must be 0 or greater");
    return root;
  }
  const auto stress = [&](int a, int b) { return turbulence.stresses[a == b ? a : 2 + a + b](point); };
  const double trace = stress(0, 0) + stress(1, 1) + stress(2, 2);
  for (int a = 0; a < 3; ++a) {
    double rest = stress(a, a);
    for (int b = 0; b < a; ++b) {
      const double covariance = stress(a, b) - (b == 1 ? l[a][0] * l[b][0] : 0);
      l[a][b] = covariance == 0 ? 0 : covariance / std::max(l[b][b], 1e-150);
      rest -= l[a][b] * l[a][b];
    }
    if (rest < -0.01 * std::abs(trace)) {
      throw InputError(
          fmt::format("{}: no flow can have the turbulence's stresses at ({:g}, {:g}, {:g}). The order is uu, vv, ww, "
                      "uv, uw, vw; the first three cannot be negative, nor uv^2 above uu vv",
                      place, point[0], point[1], point[2]));
    }
    l[a][a] = std::sqrt(std::max(rest, 0.0));
  }
  return root;
}

// The mean velocity, at its fastest of a few fixed times, as an inflow may start from rest. One that points every way
// still has its speed.
Vec3 find_drift(const Boundary& inflow, const std::vector<int>& faces, const Mesh& mesh) {
  const bool varies =
      std::any_of(inflow.velocity.begin(), inflow.velocity.end(), std::mem_fn(&Formula::depends_on_time));
  Vec3 drift{};
  for (const double time : varies ? std::vector<double>{0, 0.1, 0.3, 1, 3, 10, 30, 100} : std::vector<double>{0}) {
    Totals<5> sums;  // of the velocity, the speed and 1
    try {
      for (const int n : faces) {
        const Vec3& centre = mesh.boundary.sites[n].centre;
        const Vec3 u{inflow.velocity[0](centre, time), inflow.velocity[1](centre, time),
                     inflow.velocity[2](centre, time)};
        for (int a = 0; a < 5; ++a) sums[a] += mesh.boundary.stencils[n].size * (a < 3 ? u[a] : a == 3 ? norm(u) : 1);
      }
    } catch (const InputError&) {  // it is reported if the run gets there
      sums[3] = std::nan("");
    }
    sums = over_ranks(mesh.ranks, sums);
    const Vec3 mean{sums[0], sums[1], sums[2]};
    if (sums[3] / sums[4] > norm(drift))
      drift = sums[3] / sums[4] * (norm(mean) > 0.1 * sums[3] ? (1 / norm(mean)) * mean : Vec3{1, 0, 0});
  }
  return drift;
}

// Each octave is half as large as the one before, and has 2^(-2/3) of its energy, as in Kolmogorov's cascade.
void lay_out_octaves(const InflowTurbulence& turbulence, int number, const Topology& topology,
                     kernels::SyntheticEddies& eddies) {
  const auto energy = [](int octave) { return std::exp2(-2.0 * octave / 3); };
  double all_energy = 0;
  double integral_scale = 0;  // in spacings of the first
  for (int n = 0; n < kernels::kEddyOctaves; ++n) all_energy += energy(n);
  for (int n = 0; n < kernels::kEddyOctaves; ++n) integral_scale += 10.0 / 11 * std::exp2(-n) * energy(n) / all_energy;
  for (int n = 0; n < kernels::kEddyOctaves; ++n) {
    kernels::EddyLattice& lattice = eddies.octaves[n];
    lattice.seed = scramble(scramble(turbulence.seed, number), n);
    lattice.amplitude = std::sqrt(energy(n) / all_energy);
    for (int a = 0; a < 3; ++a) {
      const double inverse_spacing = lattice.inverse_spacing[a] = std::exp2(n) * integral_scale / turbulence.length[a];
      for (const Join& join : topology.joins) {
        const double period = std::abs(join.motion.shift[a]);
        if (join.motion.turns() || period <= (1 - 1e-9) * norm(join.motion.shift)) continue;
        lattice.period[a] = std::max<std::int64_t>(std::llround(period * inverse_spacing), 3);
        lattice.inverse_spacing[a] = static_cast<double>(lattice.period[a]) / period;
      }
    }
  }
}

}  // namespace

InflowTurbulator synthetic_inflow(const Boundary& inflow, int number, const Mesh& mesh, const Boundaries& boundaries) {
  const InflowTurbulence turbulence = inflow.turbulence.value_or(InflowTurbulence{});
  const std::vector<int> faces = faces_of_boundary(mesh, number);
  std::vector<kernels::StressRoot> roots;
  mesh.ranks.together([&] {
    for (const int n : faces)
      roots.push_back(root_of_stresses(turbulence, mesh.boundary.sites[n].centre, inflow.place));
  });
  const Vec3 drift = find_drift(inflow, faces, mesh);
  kernels::SyntheticEddies eddies{{},
                                  {drift[0], drift[1], drift[2]},
                                  boundaries.faces_of[number],
                                  to_device<kernels::StressRoot>("stress roots", roots),
                                  turbulence.intensity.has_value(),
                                  new_array<Real>("normal rms", faces.size())};
  lay_out_octaves(turbulence, number, mesh.layout.topology, eddies);
  return [eddies, &mesh, &boundaries](double time, const Vectors& given) {
    const auto [net, capacity] =
        over_ranks(mesh.ranks, kernels::add_synthetic_eddies(boundaries.faces, eddies, time, given)).value;
    if (capacity > 0) kernels::remove_net_flow(boundaries.faces, eddies, net / capacity, given);
  };
}

}  // namespace skewflow
