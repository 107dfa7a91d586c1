<?xml version="1.0" encoding="UTF-8"?>
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <label>The tank is empty, or both trains are lost</label>
      <or>
        <basic-event name="TankEmpty"/>
        <and>
          <gate name="TrainA"/>
          <gate name="TrainB"/>
        </and>
      </or>
    </define-gate>
    <define-gate name="TrainA">
      <or>
        <basic-event name="PumpA"/>
        <basic-event name="Power"/>
      </or>
    </define-gate>
    <define-gate name="TrainB">
      <or>
        <basic-event name="PumpB"/>
        <basic-event name="Power"/>
        <house-event name="Maintenance"/>
      </or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-house-event name="Maintenance">
      <constant value="false"/>
    </define-house-event>
    <define-parameter name="PumpRate" unit="hours-1">
      <float value="2e-5"/>
    </define-parameter>
    <define-basic-event name="PumpA">
      <exponential>
        <parameter name="PumpRate"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="PumpB">
      <exponential>
        <parameter name="PumpRate"/>
        <system-mission-time/>
      </exponential>
    </define-basic-event>
    <define-basic-event name="Power">
      <float value="0.001"/>
    </define-basic-event>
    <define-basic-event name="TankEmpty">
      <float value="0.0002"/>
    </define-basic-event>
  </model-data>
</opsa-mef>
