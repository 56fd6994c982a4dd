// A disc of radius 5 m, in triangles, with a slow body left of its centre and a fast one right of it.
//   gmsh -2 meshes/disc.geo
h = 0.08;  // times each medium's speed in m/s
Point(1) = {0, 0, 0};
For k In {0:3}
  Point(2 + k) = {5 * Cos(k * Pi / 2), 5 * Sin(k * Pi / 2), 0, 2 * h};
EndFor
For k In {0:3}
  Circle(1 + k) = {2 + k, 1, 2 + (k + 1) % 4};
EndFor
Curve Loop(1) = {1:4};

// Each body is an oval with lobes.
centre[] = {-2.4, 2.4};  lobes[] = {3, 4};  speed[] = {1.5, 2.5};
For b In {0:1}
  first = 100 * (b + 1);
  For k In {0:23}
    angle = k * Pi / 12;
    r = 1 + 0.15 * Sin(lobes[b] * angle);
    Point(first + k) = {centre[b] + 1.3 * r * Cos(angle), 2 * r * Sin(angle), 0, Min(speed[b], 2) * h};
  EndFor
  Spline(5 + b) = {first:first + 23, first};
  Curve Loop(2 + b) = {5 + b};
  Plane Surface(2 + b) = {2 + b};
EndFor
Plane Surface(1) = {1, 2, 3};

Physical Surface("host") = {1};
Physical Surface("slow") = {2};
Physical Surface("fast") = {3};
