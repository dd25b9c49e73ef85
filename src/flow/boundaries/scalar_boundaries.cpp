// A scalar at the boundaries: a given value, a given flux, or what comes back through an outflow.
#include <algorithm>

#include "flow/state.hpp"
#include "kernels/boundary_fluxes.hpp"

namespace skewflow {
namespace {

class ScalarBoundaries final : public FieldBoundaries {
 public:
  ScalarBoundaries(const FieldSpec& spec, const Mesh& mesh, Boundaries& boundaries)
      : mesh_(mesh), boundaries_(boundaries), conditions_(spec.conditions) {
    given = new_components<Real>("boundary values", boundaries.faces.count(), 1);
    on_host_ = Kokkos::create_mirror_view(given);
    std::vector<int> has_value;
    for (const BoundarySite& site : mesh.boundary.sites) has_value.push_back(condition_at(site).value ? 1 : 0);
    has_value_ = to_device<int>("boundary has value", has_value);
    for (const ScalarCondition& condition : conditions_) {
      const std::optional<Formula>& formula = condition.value ? condition.value : condition.flux;
      varies_in_time = varies_in_time || (formula && formula->depends_on_time());
    }
  }

  void set_time(double time) override {
    if (!boundaries_.any || (is_set_ && !varies_in_time)) return;
    // The area and the integral of the values at outflows, the same at inflows, and then the extremes.
    std::array<double, 7> totals{0, 0, 0, 0, -HUGE_VAL, -HUGE_VAL, 0};
    Kokkos::fence();
    mesh_.ranks.together([&] {
      for (int n = 0; n < boundaries_.faces.count(); ++n) {
        const BoundaryStencil& face = mesh_.boundary.stencils[n];
        const BoundarySite& site = mesh_.boundary.sites[n];
        const auto& [value, flux] = condition_at(site);
        const double number = on_host_(n, 0) = value  ? (*value)(site.centre, time)
                                               : flux ? (*flux)(site.centre, time)
                                                      : 0;
        if (flux) totals[6] = std::max(totals[6], std::abs(number));
        if (!value) continue;
        totals[4] = std::max(totals[4], number);
        totals[5] = std::max(totals[5], -number);
        if (face.kind != FaceKind::kOutflow && face.kind != FaceKind::kInflow) continue;
        const int first = face.kind == FaceKind::kOutflow ? 0 : 2;
        totals[first] += face.size;
        totals[first + 1] += face.size * number;
      }
    });
    mesh_.ranks.sum_and_max(totals.data(), 4, 3);
    highest = totals[4];
    lowest = -totals[5];
    largest_flux = totals[6];
    if (const int first = totals[0] > 0 ? 0 : 2; totals[first] > 0) surroundings = totals[first + 1] / totals[first];
    Kokkos::deep_copy(given, on_host_);
    is_set_ = true;
  }

  void fill_ghosts(const Vectors& field, Joins joins, const Vectors& values) const override {
    boundaries_.fill(field, joins, [&] { kernels::set_scalar_ghosts(boundaries_.faces, has_value_, values, field); });
  }

  void add_fluxes(const State& state, const TransportedField& field, RightHandSide& rhs) const override {
    kernels::add_scalar_boundary_fluxes(boundaries_.faces, has_value_, given, field.values, field.diffused, state.flux,
                                        field.spec.diffusivity, rhs.source);
  }

  double dirichlet_share(int n, std::optional<int> /*component*/) const override {
    const bool outflow = mesh_.boundary.stencils[n].kind == FaceKind::kOutflow;
    return !outflow && condition_at(mesh_.boundary.sites[n]).value ? 1 : 0;
  }

 private:
  const ScalarCondition& condition_at(const BoundarySite& site) const { return conditions_[site.face.boundary]; }

  const Mesh& mesh_;
  Boundaries& boundaries_;
  std::vector<ScalarCondition> conditions_;
  Array<int> has_value_;
  Vectors::host_mirror_type on_host_;
  bool is_set_ = false;
};

}  // namespace

std::unique_ptr<FieldBoundaries> scalar_boundaries(const FieldSpec& spec, const Mesh& mesh, Boundaries& boundaries) {
  return std::make_unique<ScalarBoundaries>(spec, mesh, boundaries);
}

}  // namespace skewflow
