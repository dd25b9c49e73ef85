// The loop of a recurrence along grid lines. A GPU thread takes one line. A CPU takes a row of them side by side.
#pragma once

#include "kernels/loop.hpp"

namespace skewflow {

// In each patch, the lines of one direction, as far as they cross thin cells. The arrays have a value per grid plane.
struct StiffLines {
  Array<int> lengths;        // at the first plane of that direction, the patch's cells along it; else 0
  Array<float> thinness;     // of the plane's low faces: the largest conductance / volume; 0 if they can join nothing
  float least_thinness = 0;  // above 0

  KOKKOS_FORCEINLINE_FUNCTION bool joins(int plane) const { return thinness(plane) > least_thinness; }
};

// A cell's place on its line.
struct Link {
  int axis;
  int below;  // from its slot to that of the cell that it is joined to; 0 if there is none
  int above;
};

namespace loop_detail {

// Its boxes are the first layers of the patches. body.forward(cell, link) is called up each line, then
// body.backward(cell, link) down it, for the cells that are joined to any.
template <class Body>
struct LineSweep {
  Held<Body> body;
  Held<StiffLines> lines;

  static constexpr int kGrown = 0;
  static constexpr int kRowPart = 64;

  // visit(planes from the first, link, is_forward)
  template <class Visit>
  KOKKOS_FORCEINLINE_FUNCTION void walk(const Extent& e, const Visit& visit) const {
    const int axis = lines.lengths(e.line[0]) > 0 ? 0 : lines.lengths(e.line[1]) > 0 ? 1 : 2;
    const int first = e.line[axis];
    const int length = lines.lengths(first);
    const int stride = e.stride[axis];
    for (int n = 0; n < 2 * length; ++n) {
      const int place = n < length ? n : 2 * length - 1 - n;
      const Link link{axis, lines.joins(first + place) ? -stride : 0, lines.joins(first + place + 1) ? stride : 0};
      if (link.below != 0 || link.above != 0) visit(place, link, n < length);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION static Cell along(const Cell& start, int axis, int place) {
    return start.moved(0, axis == 0 ? place : 0).moved(1, axis == 1 ? place : 0).moved(2, axis == 2 ? place : 0);
  }

  KOKKOS_FORCEINLINE_FUNCTION void at(const Extent& e, const Cell& start) const {
    walk(e, [&](int place, const Link& link, bool is_forward) {
      const Cell c = along(start, link.axis, place);
      is_forward ? body.forward(c, link) : body.backward(c, link);
    });
  }

  static int across(const Extent& e) { return e.size[1] * e.size[2] > 1 ? 1 : (e.size[0] + kRowPart - 1) / kRowPart; }
  static int parts(const Extent& e) { return across(e) * e.size[1] * e.size[2]; }
  __attribute__((flatten)) void run(const Extent e, int part) const {
    const int row = part / across(e);
    const int first = part % across(e) * kRowPart;
    const int width = across(e) == 1 ? e.size[0] : std::min(kRowPart, e.size[0] - first);
    walk(e, [&](int place, const Link link, bool is_forward) {
      const Cell start = along(cell_at(e, first, row % e.size[1], row / e.size[1]), link.axis, place);
      if (is_forward) {
        SKEWFLOW_SIMD
        for (int i = 0; i < width; ++i) body.forward(start.moved(0, i), link);
      } else {
        SKEWFLOW_SIMD
        for (int i = 0; i < width; ++i) body.backward(start.moved(0, i), link);
      }
    });
  }
};

}  // namespace loop_detail

// The kernel's bytes are those of a line.
template <class Body>
void for_each_line(Kernel kernel, const Extents& first_layers, const StiffLines& lines, const Body& body) {
  loop_detail::sweep_boxes<void>(kernel, first_layers, loop_detail::LineSweep<Body>{body, lines});
}

}  // namespace skewflow
