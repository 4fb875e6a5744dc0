// Flat shading, true edges, the section plane and the exploded view, in one pass.
// `studio/scene/layer.rs` says what the bits of a style mean.

struct SceneMaterial {
    clip: mat4x4<f32>,
    // The section plane, as a normal and an offset. Everything beyond it is cut away.
    section: vec4<f32>,
    key_light: vec4<f32>,
    fill_light: vec4<f32>,
    toward_eye: vec4<f32>,
    // The explosion; whether edges are shown; 1 if the design is cut, or 2 if it is also one part;
    // and whether the view is orthographic.
    options: vec4<f32>,
}

@group(#{MATERIAL_BIND_GROUP}) @binding(0) var<uniform> material: SceneMaterial;

const IS_LINE: u32 = 1u << 29u;
const IS_IN_FRONT: u32 = 1u << 30u;

struct Fragment {
    @builtin(position) clip: vec4<f32>,
    @location(0) place: vec3<f32>,
    // Barycentric coordinates: each is 0 along the edge opposite its corner.
    @location(1) weights: vec3<f32>,
    @location(2) @interpolate(flat) style: u32,
}

@vertex
fn vertex(@location(0) position: vec3<f32>, @location(1) offset: vec3<f32>, @location(2) style: u32) -> Fragment {
    var out: Fragment;
    out.place = position + offset * material.options.x;
    out.clip = material.clip * vec4(out.place, 1.0);
    if (style & (IS_IN_FRONT | IS_LINE)) != 0u {
        // Greater depths are nearer.
        out.clip.z *= select(1.0002, 1.00005, material.options.w > 0.5);
    }
    let corner = (style >> 24u) & 3u;
    out.weights = vec3(f32(corner == 0u), f32(corner == 1u), f32(corner == 2u));
    out.style = style;
    return out;
}

@fragment
fn fragment(in: Fragment, @builtin(front_facing) is_front: bool) -> @location(0) vec4<f32> {
    // Derivatives come first, while all neighbouring pixels are still running.
    let across = dpdx(in.place);
    let down = dpdy(in.place);
    let slopes = sqrt(dpdx(in.weights) * dpdx(in.weights) + dpdy(in.weights) * dpdy(in.weights));

    let paint = pow(unpack4x8unorm(in.style).rgb, vec3(2.2));
    if (in.style & IS_LINE) != 0u {
        return vec4(paint, 1.0);
    }
    if dot(material.section.xyz, in.place) > material.section.w {
        discard;
    }
    if !is_front && material.options.z > 0.5 {
        // Through a cut one sees the backs of faces. Hatched and unshaded, they read as the cut's face.
        let is_hatch = (u32(in.clip.x) + u32(in.clip.y)) % 8u < 2u;
        return vec4(select(paint, vec3(0.7), material.options.z > 1.5) * select(0.62, 0.3, is_hatch), 1.0);
    }

    // Each derivative is normalised first, since their cross product can underflow in 32 bits.
    let normal = normalize(cross(normalize(down), normalize(across)));
    let light = 0.13
        + 0.07 * normal.z
        + 0.72 * max(dot(normal, material.key_light.xyz), 0.0)
        + 0.16 * max(dot(normal, material.fill_light.xyz), 0.0)
        + 0.14 * max(dot(normal, material.toward_eye.xyz), 0.0);
    let shaded = paint * select(light, 0.45 + 0.55 * light, (in.style & IS_IN_FRONT) != 0u);

    // In pixels: how far this one is from each edge that is drawn, and how large the triangle is.
    let is_drawn = ((vec3(in.style) >> vec3(26u, 27u, 28u)) & vec3(1u)) == vec3(1u);
    let distances = select(vec3(1e6), abs(in.weights) / max(slopes, vec3(1e-9)), is_drawn);
    let size = 1.0 / max(min(slopes.x, min(slopes.y, slopes.z)), 1e-9);
    // Edges fade on small triangles, which they would turn black.
    let edge = (1.0 - smoothstep(0.25, 1.0, min(distances.x, min(distances.y, distances.z)))) * smoothstep(3.0, 22.0, size);
    return vec4(shaded * (1.0 - 0.85 * edge * material.options.y), 1.0);
}
