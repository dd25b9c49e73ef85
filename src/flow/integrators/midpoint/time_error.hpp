// The error of a time step. A step differs from the straight line through the two levels before it by dt^2 q''. For a
// wave or a decay of the rate omega that is (omega dt)^2 times the field's size, and the midpoint rule gets that rate
// wrong by (omega dt)^2 / 12. So the estimate is |dt^2 q''| / (12 size), in the root mean square over the cells.
#pragma once

#include "flow/flow.hpp"
#include "flow/integrators/midpoint/step.hpp"

namespace skewflow {

// Below this share of its largest size a decay is over, and below this share of the flow's scale a variation is none.
constexpr double kNegligible = 1e-3;

// The omega dt at which the estimate is `accuracy`.
inline double phase_for(double accuracy) { return std::sqrt(12 * accuracy); }

class TimeError {
 public:
  // The largest of all fields.
  struct Estimate {
    double value = 0;
    int field = -1;  // none, if no field has a past that the step continues
  };
  struct Estimates {
    Estimate of_fields;
    Estimate of_sizes;  // of growth and decay alone, which convection does not bring about
  };

  explicit TimeError(Flow& flow);

  void start();
  void save_or_load(Archive& archive);
  void resume();

  // Step 1 for field n: makes the present the old level, and guesses the next by `ratio` times the last step's change.
  void guess(std::size_t n, double ratio);
  void begin_measuring(const Step& step);
  Estimates estimate(const Step& step);  // collective
  void accept();

  // Of the last step. The rate is a root mean square over the cells.
  double rate_of_change(std::size_t field) const { return tracks_[field].last.rate; }
  double largest_size(std::size_t field) const { return tracks_[field].last.largest_size; }
  double last_estimate(std::size_t field) const { return tracks_[field].last.estimate; }

 private:
  struct Measures {
    double size = 0;
    double rate = 0;
    double present_size = 0;  // without the memory of earlier ones
    double largest_size = 0;
    double estimate = 0;
    double value = 0;  // from the true zero
  };
  struct Track {
    Components<float> last_change;  // in `unit`s, since a float has too little range for any choice of units
    double unit = 1;
    bool has_last_change = false;  // it outlasts a failed attempt, which loses the level before the present
    double origin = std::nan("");  // a scalar's first mean
    Pending<Totals<4>> squares;
    Measures last, next;
  };

  Flow& flow_;
  Extents slots_;
  std::vector<Track> tracks_;
};

}  // namespace skewflow
