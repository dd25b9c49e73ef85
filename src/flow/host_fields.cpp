#include "flow/host_fields.hpp"

#include "kernels/diagnostics.hpp"

namespace skewflow {

void evaluate(const Formula& formula, double time, const Mesh& mesh, const Centres& centres, const Scalars& result) {
  if (!formula.depends_on_space()) return Kokkos::deep_copy(result, formula({}, time));
  const auto values = Kokkos::create_mirror_view(result);
  Kokkos::fence();
  mesh.ranks.together([&] {
    mesh.layout.for_each_cell([&](int, const Index3&, int slot) { values(slot) = formula(centres[slot], time); });
  });
  Kokkos::deep_copy(result, values);
}

Scalars cell_volumes(const Mesh& mesh) {
  Scalars volumes = mesh.scalars("volumes");
  mesh.with_metrics([&](const auto& g) { kernels::store_volumes(g, mesh.layout.cells, volumes); });
  return volumes;
}

double integral(const Mesh& mesh, const Scalars& field, double offset) {
  return mesh.ranks.sum(
      mesh.with_metrics([&](const auto& g) { return kernels::deviation(g, mesh.layout.cells, field, offset)[0]; }));
}

}  // namespace skewflow
