\ A disc, a range and a switch. The optimum is 9.5, at x = 2, y = 0 and on = 1.
Maximize
 profit: x - 2 y + 3 on + [ 2 x ^ 2 - 3 x * y ] / 2 + 0.5
Subject To
 disc: [ x ^ 2 + y ^ 2 ] <= 4
 band: -1 <= x + y - on <= 1.5
Bounds
 x free
 y <= 3
Binaries
 on
End
