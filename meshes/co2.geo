// A faulted reservoir under a hill, in tetrahedra and metres. A normal fault, dipping 60 degrees,
// drops the reservoir on the side of +x. On the other side a plume of CO2 rests against it.
//   gmsh -3 meshes/co2.geo
SetFactory("OpenCASCADE");
long = 1200;  wide = 600;  deep = 1350;  // half the length, half the width, and the depth
top = -600;  thickness = 200;  throw = 100;  plume = 450;
lean = 1 / Tan(Pi / 3);  // the fault is x = lean * (top - z)

// The sky is lofted through upright sections, whose lower edge is the ground, and cut from a box.
For j In {0:6}
  y = 1.1 * wide * (j / 3 - 1);
  p = newp;
  For i In {0:12}
    x = 1.1 * long * (i / 6 - 1);
    Point(p + i) = {x, y, 250 * Exp(-((x - 400) / 500)^2 - (y / 700)^2)};
  EndFor
  Point(p + 13) = {1.1 * long, y, 600};
  Point(p + 14) = {-1.1 * long, y, 600};
  c = newc;
  Spline(c) = {p:p + 12};
  Line(c + 1) = {p + 12, p + 13};  Line(c + 2) = {p + 13, p + 14};  Line(c + 3) = {p + 14, p};
  sections[j] = newll;
  Wire(sections[j]) = {c:c + 3};
EndFor
ThruSections(1) = {sections[]};
Box(2) = {-long, -wide, -deep, 2 * long, 2 * wide, deep + 500};
BooleanDifference(3) = {Volume{2}; Delete;}{Volume{1}; Delete;};

// Extrudes the quadrilateral (xs, zs) across the block, as the volume `slab`.
Macro Slab
  p = newp;  c = newc;
  For i In {0:3}
    Point(p + i) = {xs[i], -wide, zs[i]};
  EndFor
  For i In {0:3}
    Line(c + i) = {p + i, p + (i + 1) % 4};
  EndFor
  loop = newll;  Curve Loop(loop) = {c:c + 3};
  face = news;  Plane Surface(face) = {loop};
  made[] = Extrude {0, 2 * wide, 0} {Surface{face};};
  slab = made[1];
Return

base = top - thickness;
xs[] = {-long, 0, lean * thickness, -long};
zs[] = {top, top, base, base};
Call Slab;
high = slab;
xs[] = {lean * throw, long, long, lean * (throw + thickness)};
zs[] = {top - throw, top - throw, base - throw, base - throw};
Call Slab;
xs[] = {-long, lean * thickness, lean * (top + deep), -long};
zs[] = {base, base, -deep, -deep};
Call Slab;
xs[] = {lean * (throw + thickness), long, long, lean * (top + deep)};
zs[] = {base - throw, base - throw, -deep, -deep};
Call Slab;

column = newv;
Cylinder(column) = {-100, 0, -deep, 0, 0, deep, plume};
gas[] = BooleanIntersection{Volume{high};}{Volume{column}; Delete;};
BooleanFragments{Volume{:}; Delete;}{}

e = 1;
co2[] = Volume In BoundingBox {-100 - plume - e, -wide + e, base - e, long, wide - e, top + e};
brine[] = Volume In BoundingBox {-long - e, -wide - e, base - throw - e, long + e, wide + e, top + e};
basement[] = Volume In BoundingBox {-long - e, -wide - e, -deep - e, long + e, wide + e, base + e};
cap[] = Volume{:};
cap[] -= {brine[], basement[]};
brine[] -= co2[];
Physical Volume("cap") = cap[];
Physical Volume("brine") = brine[];
Physical Volume("co2") = co2[];
Physical Volume("basement") = basement[];
Physical Surface("ground") = Surface In BoundingBox {-2 * long, -2 * wide, top / 2, 2 * long, 2 * wide, deep};
Physical Surface("fault") = Surface In BoundingBox {-e, -wide - e, -deep - e, lean * (top + deep) + e, wide + e, top + e};

// Gmsh leaves longer edges within volumes than on surfaces, so those ask for a smaller size.
Field[1] = MathEval;  Field[1].F = "120";
Field[2] = Restrict;  Field[2].InField = 1;  Field[2].VolumesList = {cap[], brine[], co2[]};
Background Field = 2;
Mesh.MeshSizeMax = 155;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.OptimizeThreshold = 0.4;
