#include "output/snapshots.h"

#include <inttypes.h>

static void put_data(FILE *stream, const char *dataset, const char *type, int precision,
                     bw_global rows, int columns) {
    fprintf(stream,
            "<DataItem Format=\"HDF\" NumberType=\"%s\" Precision=\"%d\" Dimensions=\"%" PRId64,
            type, precision, rows);
    if (columns > 1)
        fprintf(stream, " %d", columns);
    fprintf(stream, "\">%s:/%s</DataItem>", bw_result_name(BW_FIELDS_FILE), dataset);
}

static void put_attribute(FILE *stream, const char *name, bool at_points, const char *dataset,
                          const char *type, int precision, bw_global rows, int columns) {
    fprintf(stream, "    <Attribute Name=\"%s\" AttributeType=\"%s\" Center=\"%s\">", name,
            columns > 1 ? "Vector" : "Scalar", at_points ? "Node" : "Cell");
    put_data(stream, dataset, type, precision, rows, columns);
    fputs("</Attribute>\n", stream);
}

static void put_grid(FILE *stream, const bw_snapshots *snapshots, int snapshot) {
    static const char *const topologies[BW_SHAPES] = {"Polyline", "Triangle", "Quadrilateral",
                                                      "Tetrahedron", "Hexahedron"};
    const bw_record *record = &snapshots->model->input->record;
    const bw_mesh_summary *whole = &snapshots->model->mesh.whole;
    const bw_lattice *lattice = &snapshots->lattice;
    const int corners = bw_shapes[lattice->shape].corners;
    const bw_global pieces = whole->cells * lattice->pieces,
                    values = whole->cells * lattice->points;
    fprintf(stream,
            "   <Grid Name=\"snapshot %d\" GridType=\"Uniform\">\n    <Time Value=\"%s\"/>\n"
            "    <Topology TopologyType=\"%s\" NumberOfElements=\"%" PRId64
            "\" NodesPerElement=\"%d\">",
            snapshot, bw_phrase_number(record->snapshot_times[snapshot]).text,
            topologies[lattice->shape], pieces, corners);
    put_data(stream, "mesh/cells", "Int", 8, pieces, corners);
    fputs("</Topology>\n    <Geometry GeometryType=\"XYZ\">", stream);
    put_data(stream, "mesh/points", "Float", 8, lattice->subdivisions ? values : whole->vertices,
             3);
    fputs("</Geometry>\n", stream);
    put_attribute(stream, "material", false, "mesh/material", "Int", 4, pieces, 1);
    put_attribute(stream, "rank", false, "mesh/rank", "Int", 4, pieces, 1);
    for (int k = 0; k < snapshots->property_count; k++)
        put_attribute(stream, snapshots->properties[k].name.text, false,
                      snapshots->properties[k].dataset.text, "Float", 8, pieces, 1);
    for (bw_field field = 0; field < BW_FIELDS; field++)
        if (record->pictured[field])
            put_attribute(stream, bw_field_name(field), lattice->subdivisions > 0,
                          bw_snapshot_dataset(snapshot, field).text, "Float",
                          snapshots->precision[snapshot][field], values,
                          bw_snapshot_components(field));
    fputs("   </Grid>\n", stream);
}

bool bw_write_xdmf(const void *snapshots, FILE *stream) {
    const bw_snapshots *written = snapshots;
    fputs("<?xml version=\"1.0\"?>\n<Xdmf Version=\"3.0\">\n <Domain>\n"
          "  <Grid Name=\"snapshots\" GridType=\"Collection\" CollectionType=\"Temporal\">\n",
          stream);
    for (int snapshot = 0; snapshot < written->written; snapshot++)
        put_grid(stream, written, snapshot);
    return fputs("  </Grid>\n </Domain>\n</Xdmf>\n", stream) >= 0;
}
