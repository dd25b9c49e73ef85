// An inflow's `recycle`.
#include <numeric>

#include "base/errors.hpp"
#include "flow/boundaries/turbulent_inflow.hpp"
#include "flow/group_means.hpp"
#include "kernels/turbulent_inflow.hpp"
#include "parallel/gather_values.hpp"
#include "sampling/sampler.hpp"

namespace skewflow {
namespace {

// One mean for each point and component. Ghosts are left out, since those of the old level are not kept in a restart.
GroupMeans interpolation_to(const Sample& plane, const Mesh& mesh) {
  const Sampler sampler(mesh.grid, plane, mesh.ranks);
  std::vector<int> groups;
  std::vector<int> places;
  std::vector<double> weights;
  for (std::size_t n = 0; n < sampler.cells().size(); ++n) {
    const bool is_ghost = !mesh.layout.patches[sampler.cells()[n].patch].cells.contains(sampler.cells()[n].cell);
    const PatchCell& cell = sampler.cells()[is_ghost ? n - 1 : n];  // a ghost follows its cell
    for (int a = 0; a < mesh.dimensions; ++a) {
      groups.push_back(static_cast<int>(sampler.terms()[n].point) * mesh.dimensions + a);
      places.push_back(static_cast<int>(mesh.layout.at(mesh.layout.slot(cell.patch, cell.cell), a)));
      weights.push_back(sampler.terms()[n].weight);
    }
  }
  return {groups, weights, static_cast<int>(plane.points.size()) * mesh.dimensions, mesh.ranks, places};
}

}  // namespace

InflowTurbulator recycled_inflow(const Boundary& inflow, int number, const Mesh& mesh, const Boundaries& boundaries,
                                 const TimeLevels& velocity) {
  if (mesh.turn)
    throw InputError(inflow.place + ": a grid that is periodic by rotation cannot recycle. Use the whole ring");
  std::vector<Vec3> own;
  for (const int n : faces_of_boundary(mesh, number))
    own.push_back(mesh.boundary.sites[n].centre + inflow.recycle.value_or(Vec3{}));
  const std::vector<int> counts = gather_values(std::vector{static_cast<int>(own.size())}, mesh.ranks);
  const int first = std::accumulate(counts.begin(), counts.begin() + mesh.ranks.rank(), 0);
  const GroupMeans downstream =
      interpolation_to({"the recycling plane", gather_values(own, mesh.ranks), inflow.place}, mesh);

  // The formulas give the start and the flow rate. They also stand in while little has reached the plane.
  return [downstream, first, number, &mesh, &boundaries, &velocity](double time, const Vectors& given) {
    if (time == 0) return;
    const kernels::Recycled recycled{boundaries.faces_of[number], downstream.of(flattened(velocity.old)), first};
    const auto [wanted, found] =
        over_ranks(mesh.ranks, kernels::recycled_flow(boundaries.faces, recycled, given)).value;
    if (wanted * found > 0.1 * wanted * wanted) kernels::take_recycled(recycled, wanted / found, given);
  };
}

}  // namespace skewflow
