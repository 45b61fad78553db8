# input:
function quicksort(a, low, high,    i, j, pivot, t) {
    if (low >= high) return
    i = low; j = high; pivot = a[int((low + high) / 2)]
    while (i <= j) {
        while (a[i] < pivot) i++
        while (a[j] > pivot) j--
        if (i <= j) { t = a[i]; a[i] = a[j]; a[j] = t; i++; j-- }
    }
    quicksort(a, low, j)
    quicksort(a, i, high)
}
BEGIN {
    n = 500000; seed = 1
    for (i = 1; i <= n; i++) { seed = seed * 16807 % 2147483647; numbers[i] = seed }
    quicksort(numbers, 1, n)
    for (i = 1; i <= n; i += 50000) printf "%d\n", numbers[i];
}
