// O(n log n log answer) with heavy constants: two balanced trees that know ranks, a std::map, and
// the streams left as they are. The time limit is set so that this passes with room to spare.
#include <algorithm>
#include <ext/pb_ds/assoc_container.hpp>
#include <iostream>
#include <map>
#include <vector>

template <class Key>
using RankedSet = __gnu_pbds::tree<Key, __gnu_pbds::null_type, std::less<Key>,
                                   __gnu_pbds::rb_tree_tag,
                                   __gnu_pbds::tree_order_statistics_node_update>;

static long long n, b, r, w;
static std::vector<long long> drive, queue;

// Returns the first person who is left behind.
static int fill(int first, long long seconds) {
    RankedSet<int> halts;
    RankedSet<std::pair<int, int>> riders;
    std::map<int, int> bound_for;
    for (int next = first; next < n; next++) {
        int stop = queue[next];
        long long ranks = halts.order_of_key(stop) + 1;
        if (!bound_for[stop]++) ranks += riders.size() - riders.order_of_key({stop, n});
        halts.insert(stop);
        riders.insert({stop, next});
        seconds -= 2 * w * ranks;
        if (drive[bound_for.rbegin()->first] > seconds) return next;
    }
    return n;
}

static bool possible(long long deadline) {
    for (int first = 0, next; first < n; first = next, deadline -= r) {
        next = fill(first, deadline);
        if (next == first) return false;
    }
    return true;
}

int main() {
    std::cin >> n >> b >> r >> w;
    drive.resize(b + 1);
    queue.resize(n);
    for (int stop = 1; stop <= b; stop++) {
        std::cin >> drive[stop];
        drive[stop] += drive[stop - 1];
    }
    for (long long &stop : queue) std::cin >> stop;
    long long low = 0, high = n * r + drive[b] + 2 * w;
    while (low < high) {
        long long middle = (low + high) / 2;
        if (possible(middle))
            high = middle;
        else
            low = middle + 1;
    }
    std::cout << low << '\n';
}
