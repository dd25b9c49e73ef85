#include "linear/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "halo/halo.hpp"

namespace skewflow {
namespace {

using kernels::kXX;
using kernels::kXY;
using kernels::kXZ;
using kernels::kYY;
using kernels::kYZ;

template <class Value>
constexpr double kEpsilon = std::numeric_limits<Value>::epsilon();

template <class Value>
double norm_after_step(const Totals<5>& d, double a) {
  return kernels::norm_after_step(d.value, a, kEpsilon<Value>);
}

// x += a y, where x may not have been written yet
template <class Value>
void accumulate(bool first, double a, const Array<Value>& y, const Array<Value>& x) {
  first ? kernels::assign_scaled(a, y, x) : kernels::axpby(a, y, 1.0, x);
}

}  // namespace

template <class Value>
Krylov<Value>::Krylov(const Layout& layout)
    : cells_(layout.cells),
      slots_(all_slots(layout.slots)),
      ranks_(layout.ranks),
      r_(new_array<Value>("krylov r", layout.slots)),
      p_(new_array<Value>("krylov p", layout.slots)),
      v_(new_array<Value>("krylov v", layout.slots)),
      y_(new_array<Value>("krylov y", layout.slots)),
      t_(new_array<Value>("krylov t", layout.slots)),
      state_("bicgstab scalars", 1),
      state_on_host_("bicgstab scalars on the host", 1) {}

template <class Value>
Totals<5> Krylov<Value>::dots(const Array<Value>& x, const Array<Value>& y, const Array<Value>& z) const {
  return over_ranks(ranks_, kernels::dots(cells_, x, y, z));
}

template <class Value>
Rhs<Value> Krylov<Value>::measured(const Array<Value>& b) const {
  return {b, kernels::sum_and_squares(cells_, b)};
}

// The right-hand side's totals travel with the first dot products.
template <class Value>
void Krylov<Value>::advance_over_ranks(const Pending<Totals<5>>& own, const Rhs<Value>* first,
                                       const StoppingRule& rule) {
  Totals<8> sums;
  std::copy_n(own.get().value, 5, sums.value);
  if (first != nullptr) std::copy_n(first->totals.get().value, 3, sums.value + 5);
  sums = over_ranks(ranks_, sums);
  if (first != nullptr) state_on_host_(0).begin(rule, sums.value + 5, kEpsilon<Value>);
  state_on_host_(0).advance(sums.value);
  queue_copy(state_, state_on_host_, sizeof(kernels::BicgstabState));
}

template <class Value>
Outcome Krylov<Value>::bicgstab(const LinearSystem<Value>& system, const Rhs<Value>& b, const Array<Value>& x,
                                const StoppingRule& rule, int turn) {
  const kernels::BicgstabVectors<Value> vectors{x, r_, p_, v_, y_, t_, b.values};
  const kernels::BicgstabState& state = state_on_host_(0);
  int& expected = expected_halves_[std::min<std::size_t>(turn, expected_halves_.size() - 1)];
  if (!ranks_.is_split()) kernels::begin_bicgstab(state_, rule, b.totals.on_device(), kEpsilon<Value>);
  for (int half = 0, next_look = expected;;) {
    const bool first = half < 2;
    const bool stabilises = half % 2 == 1;
    const Array<Value>& image = stabilises ? t_ : v_;
    system.precondition(half == 0 ? b.values : stabilises ? r_ : p_, y_);
    system.apply(y_, image);
    const Pending<Totals<5>> products = kernels::dots(cells_, half == 0 ? b.values : r_, image, b.values);
    ranks_.is_split() ? advance_over_ranks(products, half == 0 ? &b : nullptr, rule)
                      : kernels::advance_bicgstab(state_, products.on_device());
    const auto update = stabilises
                            ? (first ? kernels::step_by_omega<true, Value> : kernels::step_by_omega<false, Value>)
                            : (first ? kernels::step_by_alpha<true, Value> : kernels::step_by_alpha<false, Value>);
    update(slots_, {state_.data()}, vectors);
    ++half;

    if (!ranks_.is_split()) {
      const bool is_seen_to_be_over = !kOnDevice && !state_.data()->update.goes_on;  // a CPU need not guess
      if (half < next_look && !is_seen_to_be_over) continue;
      queue_copy(state_on_host_, state_, sizeof state);
      wait_for_device();
      next_look = half + 2;
    }
    if (!state.update.goes_on) break;
  }
  if (state.start.mean != 0 && !state.start.is_met()) {
    kernels::add_constant(cells_, -state.start.mean, b.values);
    const StoppingRule centred{state.start.target / state.start.norm, 0, 0, 0, rule.most_iterations};
    return bicgstab(system, measured(b.values), x, centred, turn);
  }
  expected = std::max(state.halves, 1);
  return {(state.halves + 1) / 2, state.residual, state.start.norm};
}

// For the solvers whose scalars are the host's.
template <class Value>
kernels::SolveStart Krylov<Value>::begin(const Rhs<Value>& b, const Array<Value>& x, const StoppingRule& rule) const {
  const kernels::SolveStart start(rule, over_ranks(ranks_, b.totals).value, kEpsilon<Value>);
  if (start.mean != 0) kernels::add_constant(cells_, -start.mean, b.values);
  if (start.is_met()) kernels::assign_scaled(0.0, x, x);
  return start;
}

template <class Value>
Outcome Krylov<Value>::conjugate_gradients(const LinearSystem<Value>& system, const Rhs<Value>& rhs,
                                           const Array<Value>& x, const StoppingRule& rule) {
  const Array<Value>& b = rhs.values;
  const kernels::SolveStart start = begin(rhs, x, rule);
  Outcome outcome{0, start.norm, start.norm};
  if (start.is_met()) return outcome;
  double curvature = 0;  // p . A p
  while (outcome.iterations < rule.most_iterations) {
    const bool first = outcome.iterations++ == 0;
    const Array<Value>& r = first ? b : r_;
    system.precondition(r, first ? p_ : y_);
    if (!first) kernels::axpby(1.0, y_, -dots(y_, v_, v_)[kXY] / curvature, p_);
    system.apply(p_, v_);
    const Totals<5> d = dots(r, v_, p_);
    curvature = d[kYZ];
    const double alpha = curvature > 0 ? d[kXZ] / curvature : 0;
    accumulate(first, alpha, p_, x);
    outcome.residual = norm_after_step<Value>(d, alpha);
    if (alpha == 0 || !(outcome.residual > start.target)) break;
    first ? kernels::update(1.0, b, -alpha, v_, 0.0, r_) : kernels::axpby(-alpha, v_, 1.0, r_);
  }
  return outcome;
}

template <class Value>
Outcome Krylov<Value>::relax(const LinearSystem<Value>& system, const Rhs<Value>& rhs, const Array<Value>& x,
                             const StoppingRule& rule) {
  const Array<Value>& b = rhs.values;
  const kernels::SolveStart start = begin(rhs, x, rule);
  Outcome outcome{0, start.norm, start.norm};
  if (start.is_met()) return outcome;
  while (outcome.iterations < rule.most_iterations) {
    const bool first = outcome.iterations++ == 0;
    const Array<Value>& r = first ? b : r_;
    system.precondition(r, y_);
    system.apply(y_, v_);
    const Totals<5> d = dots(r, v_, v_);
    double omega = 1;
    if (norm_after_step<Value>(d, omega) > 0.9 * outcome.residual && d[kXY] < d[kYY]) omega = 2.0 / 3;
    while (omega > 0.05 && norm_after_step<Value>(d, omega) > outcome.residual && d[kXY] > 0) omega *= 2.0 / 3;
    accumulate(first, omega, y_, x);
    outcome.residual = norm_after_step<Value>(d, omega);
    if (!(outcome.residual > start.target)) break;
    first ? kernels::update(1.0, b, -omega, v_, 0.0, r_) : kernels::axpby(-omega, v_, 1.0, r_);
  }
  return outcome;
}

template class Krylov<float>;
template class Krylov<double>;

}  // namespace skewflow
