// Moving scalars between the device's flat arrays and the host's formulas and per-patch boxes.
#pragma once

#include <optional>

#include "flow/mesh.hpp"
#include "flow/results.hpp"
#include "halo/halo.hpp"

namespace skewflow {

// Collective, since a formula may fail on one rank.
void evaluate(const Formula& formula, double time, const Mesh& mesh, const Centres& centres, const Scalars& result);

Scalars cell_volumes(const Mesh& mesh);
double integral(const Mesh& mesh, const Scalars& field,
                double offset = 0);  // of field - offset over the volume; collective

// Ghosts included.
template <class Value = Real>
Components<Value> to_device(const Mesh& mesh, const Centres& centres) {
  Components<Value> result = new_components<Value>("cell centres", mesh.layout.slots, mesh.dimensions);
  const auto values = Kokkos::create_mirror_view(result);
  Kokkos::fence();
  for (int a = 0; a < mesh.dimensions; ++a) {
    for (int slot = 0; slot < mesh.layout.slots; ++slot) values(slot, a) = static_cast<Value>(centres[slot][a]);
  }
  Kokkos::deep_copy(result, values);
  return result;
}

// value_at(slot) over each patch: its cells, or with `face_axis` that direction's faces.
template <class ValueAt>
HostField to_patches(const Layout& layout, const ValueAt& value_at, std::optional<int> face_axis = {},
                     const Slab& slab = {}) {
  HostField result(layout.patches.size());
  for (int p = 0; p < layout.patch_count(); ++p) {
    Box& box = result[p].box = slab.of(layout.patches[p].cells);
    if (face_axis) ++box.hi[*face_axis];
    result[p].values.reserve(box.count());
    for_each_index(box, [&](const Index3& index) { result[p].values.push_back(value_at(layout.slot(p, index))); });
  }
  return result;
}

template <class Value>
void from_patches(const Layout& layout, const HostField& field, const Array<Value>& result) {
  const auto values = to_host(result);
  for (int p = 0; p < layout.patch_count(); ++p) {
    for_each_index(field[p].box,
                   [&](const Index3& index) { values(layout.slot(p, index)) = static_cast<Value>(field[p](index)); });
  }
  Kokkos::deep_copy(result, values);
}

}  // namespace skewflow
