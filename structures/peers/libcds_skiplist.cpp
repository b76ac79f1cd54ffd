/* libcds's SkipListMap, the lock-free skip list, with get, insert and remove.
 *
 * Departures from the library's defaults: towers have at most 24 levels, since every update starts
 * at the greatest possible one, and each thread draws heights from its own generator, where the
 * library's all write one shared seed. See libcds_map.hpp for reclamation and promises.
 *
 * get is not linearizable in libcds 2.3.3, and `runner --check` shows it within seconds if it is
 * declared so. The library's find_fastpath does not look at the mark of the node that it finds. So
 * while one remove has marked a node and not yet unlinked it, a second remove answers no and a
 * later get still finds the key. The library is measured as it is, and get is promised only at
 * rest.
 */
#include "peers/libcds_map.hpp"

#include <cds/container/skip_list_map_hp.h>
#include <cds/container/skip_list_map_rcu.h>

namespace {

struct level_generator {
    static constexpr unsigned c_nUpperBound = 24;

    unsigned operator()() {
        static thread_local uint64_t state;
        if (state == 0)
            state = reinterpret_cast<uintptr_t>(&state);
        state = state * 6364136223846793005U + 1442695040888963407U;
        return __builtin_clzll(state | uint64_t{1} << (64 - c_nUpperBound));
    }
};

struct settings : cds::container::skip_list::traits {
    using less = std::less<peers::given>;
    using allocator = peers::allocator<int>;
    using random_level_generator = level_generator;
    using rcu_check_deadlock = cds::opt::v::rcu_no_check_deadlock;
};

struct skip_list
    : peers::map_of_pairs<
          cds::container::SkipListMap<peers::reclamation, peers::kept, peers::kept, settings>> {
    /* At rest nothing is freed, so this takes no lock of the reclamation. */
    template <typename Visit> void walk(Visit visit) {
        for (const value_type &entry : *this)
            visit(entry.first, entry.second);
    }
};

struct plugin : peers::libcds_map<skip_list> {
    static constexpr auto summary = PEER_SUMMARY("libcds's lock-free skip list") WITH_RECLAMATION;
    static constexpr auto paper = "Herlihy and Shavit, The Art of Multiprocessor Programming";
    static constexpr auto get_guarantee = CONTEND_AT_REST;
};

} // namespace

CONTEND_MAP_CLASS(plugin, PEER_NAME("peer-libcds-skiplist" RECLAMATION_SUFFIX));
