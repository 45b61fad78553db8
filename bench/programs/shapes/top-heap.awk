# input: access.log
function swap(i, j,    t) {
    t = size[i]; size[i] = size[j]; size[j] = t
    t = path[i]; path[i] = path[j]; path[j] = t
}
function sink(i, n,    child) {
    while ((child = 2 * i) <= n) {
        if (child < n && size[child + 1] < size[child]) child++
        if (size[i] <= size[child]) return
        swap(i, child); i = child
    }
}
BEGIN { keep = 20000; for (i = 1; i <= keep; i++) { size[i] = 0; path[i] = "" } }
$10 + 0 > size[1] { size[1] = $10 + 0; path[1] = $7; sink(1, keep) }
END { for (n = keep; n > 0; n--) { print size[1], path[1]; swap(1, n); sink(1, n - 1) } }
