#version 450
#extension GL_EXT_shader_explicit_arithmetic_types : require
// Applies every lowered function to special, ordinary and arbitrary inputs, for scripts/same-bits.
// Dispatch 64 workgroups. Each result fills a row of 4096 words; the buffer holds 256 rows.
layout(local_size_x = 64) in;
layout(binding = 0) writeonly buffer Results { uint results[][4096]; };

uint row = 0;
uint state = gl_GlobalInvocationID.x;

uint random() {
    state = state * 747796405u + 2891336453u;
    uint mixed = (state ^ state >> 16) * 0x45d9f3bu;
    return mixed ^ mixed >> 15;
}

float argument() {
    const uint SPECIAL[] = {
        0u, 1u, 0x00800000u, 0x3f000000u, 0x3f800000u, 0x40200000u, 0x7f7fffffu, 0x7f800000u, 0x7fc00000u};
    uint kind = random() % 8, bits = random();
    if (kind == 0) return uintBitsToFloat(SPECIAL[bits % SPECIAL.length()] | bits & 0x80000000u);
    if (kind < 3) return uintBitsToFloat(bits);
    return float(int(bits)) * (kind < 5 ? 1.0 / 2147483648.0 : 1.0 / 134217728.0);
}

void put(uint bits) { results[row++][gl_GlobalInvocationID.x] = bits; }
void put(int value) { put(uint(value)); }
// CPUs differ in the payload of a NaN.
void put(float value) { put(isnan(value) ? 0x7fc00000u : floatBitsToUint(value)); }
void put(float16_t value) { put(float(value)); }
void put(double value) {
    uvec2 bits = isnan(value) ? uvec2(1) : unpackDouble2x32(value);
    put(bits.x ^ bits.y * 0x9e3779b9u);
}
void put(vec2 value) { put(value.x); put(value.y); }
void put(vec3 value) { put(value.xy); put(value.z); }
void put(vec4 value) { put(value.xy); put(value.zw); }

#define TRANSCENDENTAL(x, y) \
    put(exp(x)); put(exp2(x)); put(log(x)); put(log2(x)); put(pow(x, y)); \
    put(sin(x)); put(cos(x)); put(tan(x)); put(asin(x)); put(acos(x)); put(atan(x)); put(atan(x, y)); \
    put(sinh(x)); put(cosh(x)); put(tanh(x)); put(asinh(x)); put(acosh(x)); put(atanh(x)); \
    put(radians(x)); put(degrees(x));

#define ALGEBRAIC(x, y, z, whole) \
    put(x / y); put(mod(x, y)); put(sqrt(x)); put(inversesqrt(x)); put(abs(x)); put(sign(x)); \
    put(floor(x)); put(ceil(x)); put(trunc(x)); put(round(x)); put(roundEven(x)); put(fract(x)); \
    put(min(x, y)); put(max(x, y)); put(clamp(x, y, z)); put(mix(x, y, z)); put(fma(x, y, z)); \
    put(step(x, y)); put(smoothstep(x, y, z)); put(modf(x, whole)); put(whole); \
    put(frexp(x, exponent)); put(exponent); put(ldexp(x, n >> 23)); put(int(x)); put(uint(x));

void main() {
    vec3 a = vec3(argument(), argument(), argument()), b = vec3(argument(), argument(), argument());
    int n = int(random()), m = int(random()) >> (n & 31), exponent;
    f16vec3 h = f16vec3(a);
    dvec3 d = dvec3(a) * dvec3(b);
    float whole; float16_t wholeHalf; double wholeDouble;

    TRANSCENDENTAL(a.x, a.y)
    TRANSCENDENTAL(h.x, h.y)
    ALGEBRAIC(a.x, a.y, a.z, whole)
    ALGEBRAIC(h.x, h.y, h.z, wholeHalf)
    ALGEBRAIC(d.x, d.y, d.z, wholeDouble)

    // The patterns that are rewritten.
    put(pow(b.x, 5.0)); put(pow(b.x, -1.5)); put(pow(10.0, b.x));
    put(log(exp(b.x) + exp(b.y))); put(log(1.0 + exp(b.z)));

    put(length(a)); put(distance(a, b)); put(dot(a, b)); put(cross(a, b)); put(normalize(a));
    put(faceforward(a, b, b.zxy)); put(reflect(a, b)); put(refract(a, b, a.y));
    put(determinant(mat3(a, b, a.yzx))); put(inverse(mat3(a, b, a.yzx))[1]);

    vec4 four = vec4(a, b.x);
    put(packUnorm4x8(four)); put(packSnorm4x8(four)); put(packUnorm2x16(a.xy)); put(packSnorm2x16(a.xy));
    put(unpackHalf2x16(packHalf2x16(a.xy))); put(unpackHalf2x16(n));
    put(unpackUnorm4x8(n)); put(unpackSnorm4x8(n)); put(unpackUnorm2x16(n)); put(unpackSnorm2x16(n));

    put(abs(m)); put(sign(m)); put(min(n, m)); put(max(n, m)); put(clamp(uint(m), 9u, uint(n) | 9u));
    put(findLSB(m)); put(findMSB(m)); put(findMSB(uint(m))); put(n / m); put(uint(n) % uint(m));
    put(float(n)); put(float(uint(n)));
}
