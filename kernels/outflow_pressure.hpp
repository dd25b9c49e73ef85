// The hydrostatic pressure along outflows.
#pragma once

#include "kernels/boundary_stencil.hpp"
#include "kernels/metrics.hpp"

namespace skewflow::kernels {

// Each sum takes a run of the list `members`, or without one of the values themselves.
struct Groups {
  Array<int> starts;  // and one past the last
  Array<int> members;
  Array<double> weights;  // of the members
};

template <class Value>
void sum_groups(const Groups& groups, const Array<Value>& values, const Array<double>& sums) {
  const bool is_listed = groups.members.size() > 0;
  for_each_item(
      {"group sums", 64}, static_cast<int>(sums.size()), KOKKOS_LAMBDA(int group) {
        double sum = 0;
        for (int n = groups.starts(group); n < groups.starts(group + 1); ++n)
          sum += is_listed ? groups.weights(n) * values(groups.members(n)) : values(n);
        sums(group) = sum;
      });
}

inline void subtract_group_values(const Array<int>& group_of, const Array<double>& of_groups, const Scalars& values) {
  for_each_item(
      {"subtract group values", 20}, static_cast<int>(values.size()),
      KOKKOS_LAMBDA(int n) { values(n) -= static_cast<Real>(of_groups(group_of(n))); });
}

inline void add_at(const Array<int>& places, const Scalars& values, const Scalars& target) {
  for_each_item(
      {"add at", 28}, static_cast<int>(places.size()), KOKKOS_LAMBDA(int n) { target(places(n)) += values(n); });
}

inline void pick_excess(const Array<int>& slots, const TimeLevels& field, Real reference, const Scalars& result) {
  for_each_item(
      {"pick excess", 28}, static_cast<int>(slots.size()),
      KOKKOS_LAMBDA(int n) { result(n) = field(slots(n), 0) - reference; });
}

// The trapezoidal rule, from layer to layer. `rise` is a layer's height over the one before.
inline void integrate_layers(const Array<double>& rise, const Array<double>& excess, const Array<double>& pressure) {
  Kokkos::parallel_scan(
      "integrate layers", Kokkos::RangePolicy<Kokkos::IndexType<int>>(0, static_cast<int>(rise.size())),
      KOKKOS_LAMBDA(int n, double& sum, bool is_final) {
        if (n > 0) sum += 0.5 * (excess(n - 1) + excess(n)) * rise(n);
        if (is_final) pressure(n) = sum;
      });
}

// From each face's layer to the face, which is `rise` higher.
inline void layers_to_faces(const Array<int>& layer_of, const Scalars& rise, const Array<double>& excess,
                            const Array<double>& pressure, const Scalars& result) {
  for_each_item(
      {"layers to faces", 36}, static_cast<int>(result.size()),
      KOKKOS_LAMBDA(int n) { result(n) = static_cast<Real>(pressure(layer_of(n)) + excess(layer_of(n)) * rise(n)); });
}

// `integrals` come in threes: along the straight line to a face, and the two legs of a detour. Gives 1 where they
// differ by more than `tolerance`, or have no value.
inline void mark_circulation(const Scalars& integrals, double tolerance, const Scalars& marks) {
  for_each_item(
      {"mark circulation", 32}, static_cast<int>(marks.size()), KOKKOS_LAMBDA(int n) {
        marks(n) = math::abs(integrals(3 * n) - integrals(3 * n + 1) - integrals(3 * n + 2)) <= tolerance ? 0 : 1;
      });
}

// The straight integral on openings without a mark, plus uniform . x
inline void keep_gradients(const Array<int>& opening_of, const Array<double>& marks, const Scalars& integrals,
                           const Array<int>& faces, const Array<BoundaryPlace>& places, Triple uniform,
                           const Scalars& result) {
  for_each_item(
      {"keep gradients", 64}, static_cast<int>(result.size()), KOKKOS_LAMBDA(int n) {
        double pressure = marks(opening_of(n)) > 0 ? 0 : integrals(3 * n);
        SKEWFLOW_EACH(a, 3) pressure += uniform[a] * places(faces(n)).centre[a];
        result(n) = static_cast<Real>(pressure);
      });
}

}  // namespace skewflow::kernels
