// A scalar with `bounded: true`.
#include <fmt/format.h>

#include "flow/state.hpp"
#include "kernels/bounded_transport.hpp"

namespace skewflow {
namespace {

constexpr double kDoubtfulClipping = 0.01;  // of the content, in one step

class BoundedTransport final : public Term {
 public:
  BoundedTransport(const TermContext& context, const TransportedField& scalar)
      : context_(context),
        scalar_(scalar),
        halo_(context.mesh.layout, kFaceGhosts | kSecondLayer, context.mesh.direct_mpi) {}

  void begin_step() override { halo_.exchange(scalar_.values.old); }

  void add(RightHandSide& rhs) override {
    halo_.exchange(scalar_.values.next);
    context_.mesh.with_metrics([&](const auto& g) {
      kernels::add_limiter_fluxes(g, cells(), scalar_.values, context_.state.flux, rhs.sum());
    });
  }

  // An unfinished iteration, the cross terms of diffusion and a long step all leave small excesses. They are cut off,
  // and their sum is spread over the cells that lie between the bounds.
  void end_step() override {
    const std::optional<kernels::Bounds> bounds = find_bounds();
    if (!bounds) return;
    const Scalars q = component(scalar_.values.next, 0);
    const auto [lost, moved, room, content] =
        over_ranks(context_.mesh.ranks, context_.mesh.with_metrics([&](const auto& g) {
          return kernels::clip_to_bounds(g, cells(), *bounds, q);
        })).value;
    if (moved == 0) return;
    if (room > 0) kernels::fill_room(cells(), *bounds, std::clamp(lost / room, -1.0, 1.0), q);
    scalar_.fill_ghosts();
    largest_content_ = std::max(
        {largest_content_, content, 1e-6 * context_.mesh.volume * std::max(scalar_.scale, std::abs(scalar_.mean))});
    largest_moved_ = std::max(largest_moved_, moved);
  }

  bool can_be_first() const override { return true; }

  void save_or_load(Archive& archive) override {
    archive.number("largest_content:" + scalar_.spec.name, largest_content_);
    archive.number("largest_clipping:" + scalar_.spec.name, largest_moved_);
  }

  void add_warnings(std::vector<Warning>& warnings) const override {
    if (largest_moved_ <= kDoubtfulClipping * largest_content_) return;
    warnings.push_back({"bounds of " + scalar_.spec.name,
                        fmt::format("over {:g}% of the scalar {} had to be moved in one step to keep it within its "
                                    "bounds; take shorter steps, and see that no sink goes on where it has run out",
                                    100 * kDoubtfulClipping, scalar_.spec.name)});
  }

 private:
  const Extents& cells() const { return context_.mesh.layout.cells; }

  // Those of the old level and the boundaries. With a source or a flux only the sign is known.
  std::optional<kernels::Bounds> find_bounds() const {
    const FieldBoundaries& given = *scalar_.boundaries;
    double highest = given.highest;
    double lowest = given.lowest;
    if (!context_.setup.time.steady) {
      const Totals<0, 2> old =
          over_ranks(context_.mesh.ranks, kernels::extremes(cells(), component(scalar_.values.old, 0)));
      highest = std::max(highest, old[0]);
      lowest = std::min(lowest, -old[1]);
    }
    if (given.largest_flux == 0 && scalar_.spec.source.is_zero() && lowest <= highest)
      return kernels::Bounds{real(lowest), real(highest)};
    return lowest >= 0 ? std::optional(kernels::Bounds{0, real(HUGE_VAL)}) : std::nullopt;
  }

  TermContext context_;
  const TransportedField& scalar_;
  Halo halo_;
  double largest_content_ = 0;
  double largest_moved_ = 0;
};

}  // namespace

TermKind bounded_transport() {
  return {[](const Case&, int) { return 0.0; },
          [](const TermContext& context) {
            for (TransportedField& field : context.state.fields) {
              if (field.spec.bounded) field.terms.push_back(std::make_unique<BoundedTransport>(context, field));
            }
          }};
}

}  // namespace skewflow
