# input:
# like: core/mandelbrot
# flags: -v size=600 -v depth=300
# lead: 0.7
BEGIN {
    for (row = 0; row < size; row++)
        for (col = 0; col < size; col++) {
            cx = col / 200 - 2.1; cy = row / 250 - 1.2; x = 0; y = 0
            for (n = 0; n < depth && x * x + y * y < 4; n++) { t = x * x - y * y + cx; y = 2 * x * y + cy; x = t }
            steps += n
        }
    print steps
}
