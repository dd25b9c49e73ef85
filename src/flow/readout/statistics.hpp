// Time averages on the device.
#pragma once

#include "flow/flow.hpp"

namespace skewflow {

// How much of the last step lies in the averaging window.
double time_in_window(const Flow& flow);

// Averages that a restart has added to the case cover less time than the means of the fields.
void warn_if_shorter(const std::string& what, double duration, double of_fields, const Flow& flow,
                     std::vector<Warning>& warnings);

// Lists the part of `values`, which has an entry for each of this rank's boundary faces, that lies on one boundary.
void archive_on_boundary(Archive& archive, const std::string& name, const Array<double>& values, const Flow& flow,
                         int boundary, const std::function<void()>& stand_in);

// Of the pressure, each field, and each field's products with itself and with the velocity.
class RunningMeans {
 public:
  explicit RunningMeans(const Flow& flow);

  // Adds the part of the last step that lies in the averaging window.
  void add_step();

  void save_or_load(Archive& archive);
  // After a restart, which may have moved the window. Throws InputError if the stored means cannot serve.
  void resume(bool case_has_changed, std::vector<Warning>& warnings);

  double duration() const { return duration_; }
  std::vector<std::string> names() const;       // none before the window opens
  Scalars find(const std::string& name) const;  // empty if there is none

 private:
  const Flow& flow_;
  double start_;
  std::vector<Vectors> means_;                            // for each field
  std::vector<std::pair<std::string, Scalars>> columns_;  // of those
  double duration_ = 0;
};

}  // namespace skewflow
