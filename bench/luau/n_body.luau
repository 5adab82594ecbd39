--!strict
-- The Sun and the four outer planets, advanced by a symplectic integrator: arithmetic on fields.

type Body = { x: number, y: number, z: number, vx: number, vy: number, vz: number, mass: number }

local SOLAR_MASS: number = 4 * math.pi * math.pi
local DAYS: number = 365.24

local function body(x: number, y: number, z: number, vx: number, vy: number, vz: number, mass: number): Body
	return { x = x, y = y, z = z, vx = vx * DAYS, vy = vy * DAYS, vz = vz * DAYS, mass = mass * SOLAR_MASS }
end

local function advance(bodies: { Body }, dt: number)
	local count = #bodies
	for i = 1, count do
		local a = bodies[i]
		for j = i + 1, count do
			local b = bodies[j]
			local dx, dy, dz = a.x - b.x, a.y - b.y, a.z - b.z
			local squared = dx * dx + dy * dy + dz * dz
			local magnitude = dt / (squared * math.sqrt(squared))
			local pull, push = b.mass * magnitude, a.mass * magnitude
			a.vx -= dx * pull
			a.vy -= dy * pull
			a.vz -= dz * pull
			b.vx += dx * push
			b.vy += dy * push
			b.vz += dz * push
		end
	end
	for _, a in bodies do
		a.x += dt * a.vx
		a.y += dt * a.vy
		a.z += dt * a.vz
	end
end

local function energy(bodies: { Body }): number
	local total = 0
	for i, a in bodies do
		total += 0.5 * a.mass * (a.vx * a.vx + a.vy * a.vy + a.vz * a.vz)
		for j = i + 1, #bodies do
			local b = bodies[j]
			total -= a.mass * b.mass / math.sqrt((a.x - b.x) ^ 2 + (a.y - b.y) ^ 2 + (a.z - b.z) ^ 2)
		end
	end
	return total
end

local bodies: { Body } = {
	body(0, 0, 0, 0, 0, 0, 1),
	body(4.8414314425, -1.1603200440, -0.1036220445, 1.6600766427e-3, 7.6990111842e-3, -6.9046001697e-5, 9.5479193842e-4),
	body(8.3433667182, 4.1247985641, -0.4035234171, -2.7674251073e-3, 4.9985280123e-3, 2.3041729757e-5, 2.8588598067e-4),
	body(12.8943695621, -15.1111514017, -0.2233075789, 2.9646013756e-3, 2.3784717396e-3, -2.9658956854e-5, 4.3662440434e-5),
	body(15.3796971149, -25.9193146100, 0.1792587730, 2.6806777249e-3, 1.6282417004e-3, -9.5159225452e-5, 5.1513890205e-5),
}
local sun = bodies[1]
for i = 2, #bodies do
	local planet = bodies[i]
	sun.vx -= planet.vx * planet.mass / SOLAR_MASS
	sun.vy -= planet.vy * planet.mass / SOLAR_MASS
	sun.vz -= planet.vz * planet.mass / SOLAR_MASS
end

print(string.format("%.9f", energy(bodies)))
for _ = 1, 2_000_000 do
	advance(bodies, 0.01)
end
print(string.format("%.9f", energy(bodies)))
