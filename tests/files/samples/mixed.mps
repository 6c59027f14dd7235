* A disc, a range and a switch. The optimum is 9.5, at x = 2, y = 0 and on = 1.
NAME          mixed
OBJSENSE
    MAX
ROWS
 N  profit
 L  disc
 G  band
COLUMNS
    x         profit    1              band      1
    y         profit    -2             band      1
    M1        'MARKER'                 'INTORG'
    on        profit    3              band      -1
    M2        'MARKER'                 'INTEND'
RHS
    RHS       profit    -0.5           disc      4
    RHS       band      -1
RANGES
    RNG       band      2.5
BOUNDS
 FR BND       x
 UP BND       y         3
 UP BND       on        1
QUADOBJ
    x         x         2
    x         y         -1.5
QCMATRIX      disc
    x         x         1
    y         y         1
ENDATA
