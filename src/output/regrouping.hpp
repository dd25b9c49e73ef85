// Sorts values that are spread over the ranks into one list, of which each rank gets a stretch. Collective.
#pragma once

#include <cstdint>
#include <utility>
#include <vector>

#include "parallel/gather_values.hpp"

namespace skewflow {

class Regrouping {
 public:
  // This rank's values belong at `places`, and all ranks' together fill the list. Rank r gets it from r * stretch.
  Regrouping(std::vector<std::int64_t> places, std::int64_t stretch, const Communicator& ranks)
      : places_(std::move(places)), stretch_(stretch), ranks_(ranks), arrivals_(send(places_)) {}

  template <class Value>
  std::vector<Value> operator()(const std::vector<Value>& own) const {
    const std::vector<Value> arrived = send(own);
    std::vector<Value> sorted(arrived.size());
    for (std::size_t n = 0; n < arrived.size(); ++n) sorted[arrivals_[n] % stretch_] = arrived[n];
    return sorted;
  }

  // The same for value_of(item) of this rank's items.
  template <class Item, class ValueOf>
  std::vector<double> operator()(const std::vector<Item>& items, const ValueOf& value_of) const {
    std::vector<double> own;
    own.reserve(items.size());
    for (const Item& item : items) own.push_back(value_of(item));
    return (*this)(own);
  }

  // This rank's values, out of the whole list. Not collective.
  std::vector<double> own_part(const std::vector<double>& whole) const {
    std::vector<double> own;
    own.reserve(places_.size());
    for (const std::int64_t place : places_) own.push_back(whole[place]);
    return own;
  }

 private:
  template <class Value>
  std::vector<Value> send(const std::vector<Value>& own) const {
    std::vector<std::vector<Value>> outgoing(ranks_.size());
    for (std::size_t n = 0; n < own.size(); ++n) outgoing[places_[n] / stretch_].push_back(own[n]);
    return exchange_values(std::move(outgoing), ranks_);
  }

  std::vector<std::int64_t> places_;
  std::int64_t stretch_;
  Communicator ranks_;
  std::vector<std::int64_t> arrivals_;  // the places of what comes to this rank
};

}  // namespace skewflow
