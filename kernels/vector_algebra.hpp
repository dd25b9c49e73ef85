// Kokkos Kernels' vector updates with their bytes counted, and the fused dot products that it lacks.
#pragma once

#include <KokkosBlas1_axpby.hpp>
#include <KokkosBlas1_scal.hpp>
#include <KokkosBlas1_update.hpp>

#include "kernels/loop.hpp"

namespace skewflow::kernels {

template <class Value>
void count_passes(const Array<Value>& x, int passes) {
  bytes_moved += static_cast<double>(passes * sizeof(Value)) * static_cast<double>(x.size());
}

// y = a x
template <class Value>
void assign_scaled(double a, const Array<Value>& x, const Array<Value>& y) {
  count_passes(x, 2);
  KokkosBlas::scal(y, static_cast<Value>(a), x);
}

// y = a x + b y
template <class Value>
void axpby(double a, const Array<Value>& x, double b, const Array<Value>& y) {
  count_passes(x, 3);
  KokkosBlas::axpby(static_cast<Value>(a), x, static_cast<Value>(b), y);
}

// z = a x + b y + c z
template <class Value>
void update(double a, const Array<Value>& x, double b, const Array<Value>& y, double c, const Array<Value>& z) {
  count_passes(x, c == 0 ? 3 : 4);
  KokkosBlas::update(static_cast<Value>(a), x, static_cast<Value>(b), y, static_cast<Value>(c), z);
}

// z = x + share (y - x), where z may be y
template <class Value>
void blend(const Array<Value>& x, double share, const Array<Value>& y, const Array<Value>& z) {
  z.data() == y.data() ? axpby(1 - share, x, share, z) : update(1 - share, x, share, y, 0.0, z);
}

template <class Value>
double largest_magnitude(const Extents& cells, const Array<Value>& x) {
  return reduce_cells<Totals<0, 1>>(
      {"largest magnitude", sizeof(Value)}, cells,
      KOKKOS_LAMBDA(const Cell& c) { return Totals<0, 1>{{math::abs(x(c.slot))}}; })[0];
}

// Products with a group of columns, in one pass.
constexpr int kColumnGroup = 8;

inline Totals<kColumnGroup> column_products(const Extents& cells, const Components<float>& columns,
                                            const Array<float>& x) {
  return reduce_cells<Totals<kColumnGroup>>(
      {"column products", 4 * kColumnGroup + 4}, cells, KOKKOS_LAMBDA(const Cell& c) {
        Totals<kColumnGroup> products;
        SKEWFLOW_EACH(n, kColumnGroup) products[n] = static_cast<double>(columns(c.slot, n)) * x(c.slot);
        return products;
      });
}

inline void add_columns(const Extents& cells, const Components<float>& columns, const Totals<kColumnGroup>& weights,
                        const Array<float>& x) {
  for_each_cell(
      {"add columns", 4 * kColumnGroup + 8}, cells, KOKKOS_LAMBDA(const Cell& c) {
        double sum = x(c.slot);
        SKEWFLOW_EACH(n, kColumnGroup) sum += weights[n] * columns(c.slot, n);
        x(c.slot) = static_cast<float>(sum);
      });
}

template <class Value>
void add_constant(const Extents& cells, double constant, const Array<Value>& x) {
  for_each_cell(
      {"add constant", 2 * sizeof(Value)}, cells,
      KOKKOS_LAMBDA(const Cell& c) { x(c.slot) += static_cast<Value>(constant); });
}

template <class Value>
Pending<Totals<3>> sum_and_squares(const Extents& cells, const Array<Value>& x) {
  return reduce_cells<Totals<3>>(
      {"sum and squares", sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const double value = x(c.slot);
        return Totals<3>{{value, value * value, 0}};
      });
}

// x.x, x.y, y.y, x.z and y.z in one pass and one reduction
enum Dot { kXX, kXY, kYY, kXZ, kYZ };

template <class Value>
Pending<Totals<5>> dots(const Extents& cells, const Array<Value>& x, const Array<Value>& y, const Array<Value>& z) {
  const bool shared = z.data() == x.data() || z.data() == y.data();
  return reduce_cells<Totals<5>>(
      {"dot products", (shared ? 2 : 3) * sizeof(Value)}, cells, KOKKOS_LAMBDA(const Cell& c) {
        const double a = x(c.slot);
        const double b = y(c.slot);
        const double d = z(c.slot);
        return Totals<5>{{a * a, a * b, b * b, a * d, b * d}};
      });
}

}  // namespace skewflow::kernels
