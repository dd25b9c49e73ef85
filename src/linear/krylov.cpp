#include "linear/krylov.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "halo/halo.hpp"
#include "kernels/vector_algebra.hpp"

namespace skewflow {
namespace {

using kernels::kXX;
using kernels::kXY;
using kernels::kXZ;
using kernels::kYY;
using kernels::kYZ;

// |x - a y| from the dot products, down to their cancellation error.
template <class Value>
double norm_after_step(const Totals<5>& d, double a) {
  const double noise = std::max(1e-14, std::pow(4.0 * std::numeric_limits<Value>::epsilon(), 2)) * d[kXX];
  return std::sqrt(std::max(d[kXX] - 2 * a * d[kXY] + a * a * d[kYY], noise));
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
      ranks_(layout.ranks),
      r_(new_array<Value>("krylov r", layout.slots)),
      p_(new_array<Value>("krylov p", layout.slots)),
      v_(new_array<Value>("krylov v", layout.slots)),
      y_(new_array<Value>("krylov y", layout.slots)),
      t_(new_array<Value>("krylov t", layout.slots)) {}

template <class Value>
Totals<5> Krylov<Value>::dots(const Array<Value>& x, const Array<Value>& y, const Array<Value>& z) const {
  return over_ranks(ranks_, kernels::dots(cells_, x, y, z));
}

template <class Value>
double Krylov<Value>::norm(const Array<Value>& x) const {
  return std::sqrt(dots(x, x, x)[kXX]);
}

template <class Value>
Outcome Krylov<Value>::bicgstab(const LinearSystem<Value>& system, const Array<Value>& b, const Array<Value>& x,
                                const StoppingRule& rule) {
  const double orthogonal = std::sqrt(std::numeric_limits<Value>::epsilon()) * 1e-3;  // a cosine that counts as zero
  Outcome outcome{0, rule.norm};
  double shadow_norm = rule.norm;
  bool fresh = true;  // the residual, the direction and the shadow are all b
  while (outcome.iterations < rule.most_iterations) {
    const bool first = outcome.iterations++ == 0;
    const Array<Value>& r = fresh ? b : r_;
    system.precondition(fresh ? b : p_, y_);
    system.apply(y_, v_);
    Totals<5> d = dots(r, v_, b);
    const double rho = d[kXZ];
    // Where the shadow cannot see the step, the half step is skipped; the stabilising one still moves on.
    const bool blind = !(std::abs(d[kYZ]) > orthogonal * shadow_norm * std::sqrt(d[kYY]));
    const double alpha = blind ? 0 : rho / d[kYZ];
    accumulate(first, alpha, y_, x);
    outcome.residual = norm_after_step<Value>(d, alpha);
    if (!(outcome.residual > rule.target)) break;
    fresh ? kernels::update(1.0, b, -alpha, v_, 0.0, r_) : kernels::axpby(-alpha, v_, 1.0, r_);

    system.precondition(r_, y_);
    system.apply(y_, t_);
    d = dots(r_, t_, b);
    if (!(d[kYY] > 0)) break;
    // omega = 0 would end the recurrence: keep it away from zero (Sleijpen and van der Vorst 1995).
    const double cosine = d[kXY] / std::sqrt(d[kXX] * d[kYY]);
    const double omega = std::copysign(std::max(std::abs(cosine), 0.1), cosine) * std::sqrt(d[kXX] / d[kYY]);
    kernels::axpby(omega, y_, 1.0, x);
    outcome.residual = norm_after_step<Value>(d, omega);
    if (!(outcome.residual > rule.target)) break;
    kernels::axpby(-omega, t_, 1.0, r_);

    const double next_rho = d[kXZ] - omega * d[kYZ];
    if (blind || std::abs(next_rho) <= orthogonal * shadow_norm * outcome.residual) {
      // Breakdown: start again from the residual, with a shadow that leans towards its image.
      kernels::assign_scaled(1.0, r_, p_);
      kernels::update(1.0, r_, blind ? 0.5 * std::sqrt(d[kXX] / d[kYY]) : 0.0, t_, 0.0, b);
      shadow_norm = norm(b);
    } else {
      const double beta = next_rho / rho * alpha / omega;
      if (fresh) kernels::assign_scaled(1.0, b, p_);
      kernels::update(1.0, r_, -beta * omega, v_, beta, p_);
    }
    fresh = false;
  }
  return outcome;
}

template <class Value>
Outcome Krylov<Value>::conjugate_gradients(const LinearSystem<Value>& system, const Array<Value>& b,
                                           const Array<Value>& x, const StoppingRule& rule) {
  Outcome outcome{0, rule.norm};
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
    if (alpha == 0 || !(outcome.residual > rule.target)) break;
    first ? kernels::update(1.0, b, -alpha, v_, 0.0, r_) : kernels::axpby(-alpha, v_, 1.0, r_);
  }
  return outcome;
}

template <class Value>
Outcome Krylov<Value>::relax(const LinearSystem<Value>& system, const Array<Value>& b, const Array<Value>& x,
                             const StoppingRule& rule) {
  Outcome outcome{0, rule.norm};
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
    if (!(outcome.residual > rule.target)) break;
    first ? kernels::update(1.0, b, -omega, v_, 0.0, r_) : kernels::axpby(-omega, v_, 1.0, r_);
  }
  return outcome;
}

template class Krylov<float>;
template class Krylov<double>;

}  // namespace skewflow
