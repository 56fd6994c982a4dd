// A 2D section in metres: an arched reservoir under a cap, in unstructured quadrilaterals.
//   gmsh -2 meshes/anticline.geo
h = 8.5;  // in the reservoir; the cap is faster
Point(1) = {-500, -600, 0, h};     Point(2) = {500, -600, 0, h};
Point(3) = {500, -380, 0, h};      Point(4) = {500, 0, 0, 1.2 * h};
Point(5) = {-500, 0, 0, 1.2 * h};  Point(6) = {-500, -380, 0, h};
Point(7) = {-250, -330, 0, h};     Point(8) = {0, -220, 0, h};     Point(9) = {250, -330, 0, h};
Line(1) = {1, 2};  Line(2) = {2, 3};  Line(3) = {3, 4};
Line(4) = {4, 5};  Line(5) = {5, 6};  Line(6) = {6, 1};
Spline(7) = {6, 7, 8, 9, 3};
Curve Loop(1) = {1, 2, -7, 6};  Plane Surface(1) = {1};
Curve Loop(2) = {7, 3, 4, 5};   Plane Surface(2) = {2};

Physical Surface("reservoir") = {1};
Physical Surface("cap") = {2};
Physical Curve("ground") = {4};

// Recombining may leave a few triangles; splitting every cell leaves quadrilaterals only.
Mesh.RecombineAll = 1;
Mesh.SubdivisionAlgorithm = 1;
Mesh.MeshSizeFactor = 1.5;
