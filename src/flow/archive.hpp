// What a restart needs, as each part of the solver lists it. One list serves to save and to load.
// Checkpoints store these names, so none may ever change its meaning.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

#include "flow/host_fields.hpp"

namespace skewflow {

class Archive {
 public:
  struct Entry {
    StateField field;
    std::function<HostField()> save;
    std::function<void(const HostField&)> load;
    std::function<void()> stand_in;  // for a checkpoint that lacks the array; empty if nothing can replace it
  };

  // With `stored`, number() sets its argument to the stored value, if there is one.
  explicit Archive(const Layout& layout, const std::map<std::string, double>* stored = nullptr)
      : layout_(layout), stored_(stored) {}

  template <class Number>
  void number(const std::string& name, Number& value) {
    former_number(name, value);
    numbers[name] = static_cast<double>(value);
  }

  // One that earlier releases stored. It is loaded, and not saved.
  template <class Number>
  void former_number(const std::string& name, Number& value) const {
    if (stored_ != nullptr && stored_->count(name) > 0) value = static_cast<Number>(stored_->at(name));
  }

  // `values` lie in cells, or on the faces of `face_axis`. If a checkpoint lacks them, `stand_in` is copied.
  template <class Value>
  void array(const std::string& name, const Array<Value>& values, std::optional<int> face_axis = {},
             const Array<Value>& stand_in = {}) {
    const Layout* layout = &layout_;
    Entry& entry = arrays.emplace_back();
    entry.field = {name, face_axis};
    entry.save = [=] { return to_patches(*layout, to_host(values), face_axis); };
    entry.load = [=](const HostField& field) { from_patches(*layout, field, values); };
    if (stand_in.size() > 0) entry.stand_in = [=] { Kokkos::deep_copy(values, stand_in); };
  }

  std::map<std::string, double> numbers;
  std::vector<Entry> arrays;

 private:
  const Layout& layout_;
  const std::map<std::string, double>* stored_;
};

inline std::string axis_name(int axis) { return {"ijk"[axis]}; }

}  // namespace skewflow
