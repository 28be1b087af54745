# A controller checked against its specification.
#
# The store holds what is known of the temperature t. Sensors only ever narrow it down.

rule heat & cool |- false
rule frost |- heat

# Heat below 18, cool above 25, and warn of frost below 5.
def Spec = ask(t<18) -> tell(heat) || ask(t>25) -> tell(cool) || ask(t<5) -> tell(frost)

# The implementation has a sensor stage and an actuator stage, joined by private signals.
def Sensor = ask(t<18) -> tell(low) || ask(t>25) -> tell(high) || ask(t<5) -> tell(low & icy)
def Actuator = ask(low) -> tell(heat) || ask(high) -> tell(cool) || ask(low & icy) -> tell(frost)
def Controller = exists low, high, icy. (Sensor || Actuator)

assert Controller ~ Spec by weak
run <Controller, t=3>
run <Controller, 20<=t<=22>

# A fast path for very cold rooms changes nothing at all, not even the number of steps.
def Fast = (ask(t<18) -> tell(heat) + ask(t<10) -> tell(heat))
        || ask(t>25) -> tell(cool) || ask(t<5) -> tell(frost)
why Fast ~ Spec

# Now Sensor is redefined with an off-by-one slip. That is found, with the reading that shows it.
def Sensor = ask(t<=18) -> tell(low) || ask(t>25) -> tell(high) || ask(t<5) -> tell(low & icy)
assert Controller !~ Spec by weak
why
