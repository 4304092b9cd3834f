// Bertsekas's auction, with a step that shrinks from phase to phase. Each phase assigns
// the rows anew and keeps the prices of the last, so that a small step has little left
// to correct. A bidder keeps a short list of its best objects, and searches the ball
// tree again only when rising prices have made that list stale.
#include "auction.hpp"

#include <deque>
#include <utility>

#include "../search/ball_tree.hpp"

namespace hp {
namespace {

constexpr float unbounded = std::numeric_limits<float>::infinity();
constexpr Vertex n_probes = 64;
constexpr std::size_t list_size = 24;
constexpr std::size_t n_near = 8;
constexpr std::size_t n_partners = 12;

// Each phase divides the step by this, down to what float32 can resolve.
constexpr float step_ratio = 4;
constexpr int max_phases = 16;
// A phase needs about five bids per row. Many more mean that its step is too small.
constexpr std::size_t patience = 16;
// A bidder keeps its list until a new search could be this many steps better.
constexpr float stale_steps = 6;

// A rival is a row of the bidder's own group that is nearer than any partner. In
// timings, the auction saves time if there are enough rivals, and a search visits at
// most this many nodes for each.
constexpr double nodes_per_rival = 4.4;
constexpr double min_rivals = 8;
constexpr Vertex min_rows = 256;
// A few large groups are an obstacle if they are shifted. That shows in several times
// as many rivals as groups drawn at random would give, or in means that lie several
// steps between partners apart. A search must also be far cheaper than a look at every
// row.
constexpr double least_shifted_rivals = 2;
constexpr double times_chance = 4;
constexpr double max_large_groups = 50;
constexpr double steps_apart = 2.5;
constexpr double rows_per_node = 40;

Vertex probe(Vertex k, Vertex n_rows) {
  return static_cast<Vertex>(std::int64_t{k} * n_rows / n_probes);
}

// Every row is both a bidder and an object. A bidder takes the object of least cost
// plus price, and raises that price until the second best is better by a step.
class Auction {
 public:
  Auction(BallTree& tree, const std::vector<Vertex>& groups, const Members& members,
          Runner& runner)
      : tree_(tree), groups_(groups), runner_(runner), bidders_(groups.size()) {
    // Bidders of one group visit the same nodes, which then stay in the cache.
    for (const auto& [group, rows] : members)
      order_.insert(order_.end(), rows.begin(), rows.end());
  }

  // The mean of each row's dual as a bidder and as an object.
  std::vector<double> duals(float first_step) {
    step_ = first_step;
    for (int phase = 1; phase <= max_phases; ++phase, step_ /= step_ratio) {
      assign();
      runner_.report("auction phase " + std::to_string(phase));
      if (step_ < std::max(typical_lead() / 1.5f, 0x1p-22f * first_step)) break;
    }
    std::vector<double> duals(order_.size());
    for (const Vertex v : order_) {
      runner_.poll(v);
      duals[v] = (double{choose(v).best} - tree_.price(v)) / 2;
    }
    return duals;
  }

  std::vector<Edge> best_pairs() {
    std::vector<Edge> pairs;
    for (const Vertex v : order_) {
      std::vector<Offer>& offers = bidders_[v].offers;
      std::sort(offers.begin(), offers.end(), [&](const Offer& a, const Offer& b) {
        return std::pair(value(a), a.row) < std::pair(value(b), b.row);
      });
      for (std::size_t k = 0; k < std::min(offers.size(), n_partners); ++k) {
        pairs.push_back({v, offers[k].row});
      }
    }
    return pairs;
  }

 private:
  // Prices only rise, so no object outside the list ever gets better than `bound`.
  struct Bidder {
    std::vector<Offer> offers;
    float bound = -unbounded;
  };

  struct Choice {
    Vertex object;
    float best;
    float second;
  };

  // The last few bidders would take long, and may have no object left to them.
  void assign() {
    const std::size_t n = order_.size();
    std::deque<Vertex> waiting(order_.begin(), order_.end());
    std::vector<Vertex> owners(n, no_vertex);
    for (std::size_t n_bids = 1; waiting.size() > 1 + n / 1000; ++n_bids) {
      runner_.poll(n_bids);
      if (n_bids % (patience * n) == 0) step_ *= step_ratio;
      const Vertex v = waiting.front();
      waiting.pop_front();
      const auto [object, best, second] = choose(v);
      const float price = tree_.price(object);
      tree_.raise_price(object, std::max(price + (second - best) + step_,
                                         std::nextafter(price, unbounded)));
      const Vertex outbid = std::exchange(owners[object], v);
      if (outbid != no_vertex) waiting.push_back(outbid);
    }
  }

  Choice choose(Vertex v) {
    Bidder& bidder = bidders_[v];
    const Choice choice = choose_listed(bidder);
    if (choice.best <= bidder.bound + stale_steps * step_) return choice;
    // The old list, at its new prices, bounds the search for the new one.
    float worst = 0;
    for (const Offer& offer : bidder.offers) worst = std::max(worst, value(offer));
    if (!bidder.offers.empty()) {
      bidder.bound =
          tree_.search(v, groups_[v], list_size, worst + step_, step_, bidder.offers);
    }
    if (bidder.offers.empty()) {
      bidder.bound =
          tree_.search(v, groups_[v], list_size, unbounded, step_, bidder.offers);
    }
    return choose_listed(bidder);
  }

  Choice choose_listed(const Bidder& bidder) const {
    Choice choice{no_vertex, unbounded, unbounded};
    for (const Offer& offer : bidder.offers) {
      const float offered = value(offer);
      choice.second = std::min(choice.second, std::max(offered, choice.best));
      choice.object = offered < choice.best ? offer.row : choice.object;
      choice.best = std::min(choice.best, offered);
    }
    choice.second = std::max(choice.best, std::min(choice.second, bidder.bound));
    return choice;
  }

  // How much worse than its best object a bidder's next few are, for the median bidder.
  float typical_lead() {
    std::vector<float> leads;
    std::vector<Offer> found;
    for (Vertex k = 0; k < n_probes; ++k) {
      const Vertex v = probe(k, static_cast<Vertex>(order_.size()));
      const float bound = tree_.search(v, groups_[v], n_near, unbounded, 0, found);
      leads.push_back(bound - choose_listed({found, bound}).best);
    }
    std::sort(leads.begin(), leads.end());
    return leads[n_probes / 2];
  }

  float value(const Offer& offer) const { return offer.cost + tree_.price(offer.row); }

  BallTree& tree_;
  const std::vector<Vertex>& groups_;
  Runner& runner_;
  std::vector<Bidder> bidders_;
  std::vector<Vertex> order_;
  float step_ = 0;
};

// The mean number of other rows in a row's group, or 0 if no matching can exist.
double mean_companions(const Members& members, Vertex n_rows) {
  double total = 0;
  for (const auto& [group, rows] : members) {
    if (2 * rows.size() > static_cast<std::size_t>(n_rows) + 1) return 0;
    total += static_cast<double>(rows.size() * (rows.size() - 1));
  }
  return total / n_rows;
}

// The root mean square distance from the mean of a row's group to that of all rows.
double spread_of_means(const DenseRows& data, const Members& members) {
  std::vector<double> total(data.n_features, 0);
  double squares = 0;
  for (const auto& [group, rows] : members) {
    for (std::size_t f = 0; f < data.n_features; ++f) {
      double sum = 0;
      for (const Vertex row : rows) sum += data.row(row)[f] - data.row(0)[f];
      total[f] += sum;
      squares += sum * sum / static_cast<double>(rows.size());
    }
  }
  for (const double sum : total) squares -= sum * sum / data.n_rows;
  return std::sqrt(std::max(squares, 0.0) / data.n_rows);
}

}  // namespace

AuctionGuess guess_by_auction(const DenseRows& data, bool squared,
                              const Constraints& constraints, Instructions instructions,
                              Runner& runner) {
  if (!constraints.groups || data.n_rows < min_rows) return {};
  std::vector<Vertex> groups;
  Members members;
  for (Vertex row = 0; row < data.n_rows; ++row) {
    groups.push_back(static_cast<Vertex>(constraints.groups[row]));
    members[groups.back()].push_back(row);
  }
  const double companions = mean_companions(members, data.n_rows);
  if (companions < min_rivals) return {};

  BallTree tree(data, members, squared, instructions, runner);
  const Kernels kernels = choose_kernels(instructions);
  double rivals = 0;
  double step = 0;  // the mean distance to the nearest partner
  float farthest = 0;
  std::vector<Offer> found;
  for (Vertex k = 0; k < n_probes; ++k) {
    const Vertex v = probe(k, data.n_rows);
    float nearest = tree.search(v, groups[v], n_near, unbounded, 0, found);
    if (tree.work() > nodes_per_rival * companions * n_probes) return {};
    for (const Offer& offer : found) nearest = std::min(nearest, offer.cost);
    farthest = std::max(farthest, nearest);
    const double square = squared ? nearest : double{nearest} * nearest;
    step += std::sqrt(square) / n_probes;
    for (const Vertex other : members[groups[v]]) {
      rivals += other != v && kernels.squared_distance(data.row(v), data.row(other),
                                                       data.n_features) < square;
    }
  }
  rivals /= n_probes;
  const double work = static_cast<double>(tree.work()) / n_probes;
  const bool are_tight = rivals >= min_rivals && work <= nodes_per_rival * rivals;
  const double by_chance = companions / (data.n_rows - companions);
  const bool have_rivals =
      rivals >= std::max(least_shifted_rivals, times_chance * by_chance);
  const bool lie_apart = max_large_groups * companions >= data.n_rows &&
                         spread_of_means(data, members) >= steps_apart * step;
  const bool are_shifted =
      (have_rivals || lie_apart) && work * rows_per_node <= data.n_rows;
  if (!are_tight && !are_shifted) return {};
  Auction auction(tree, groups, members, runner);
  std::vector<double> duals = auction.duals(farthest / step_ratio);
  return {std::move(duals), auction.best_pairs(), companions};
}

}  // namespace hp
