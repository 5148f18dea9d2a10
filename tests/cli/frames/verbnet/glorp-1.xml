<!DOCTYPE VNCLASS SYSTEM "vn_class-3.dtd">
<!-- An invented class in VerbNet's format. -->
<VNCLASS ID="glorp-1">
 <MEMBERS><MEMBER name="glorp" wn="glorp%2:30:00"/></MEMBERS>
 <THEMROLES>
  <THEMROLE type="Agent"><SELRESTRS logic="or">
   <SELRESTR Value="+" type="animate"/><SELRESTR Value="+" type="organization"/>
  </SELRESTRS></THEMROLE>
  <THEMROLE type="Patient"><SELRESTRS/></THEMROLE>
  <THEMROLE type="Causer"><SELRESTRS><SELRESTR Value="-" type="animate"/></SELRESTRS></THEMROLE>
 </THEMROLES>
 <FRAMES>
  <FRAME><SYNTAX><NP value="Agent"/><VERB/><NP value="Patient"/></SYNTAX></FRAME>
  <FRAME><SYNTAX><NP value="Causer"/><VERB/><NP value="Patient"/></SYNTAX></FRAME>
 </FRAMES>
 <SUBCLASSES>
  <VNSUBCLASS ID="glorp-1-1">
   <MEMBERS><MEMBER name="snarf" wn=""/></MEMBERS>
   <THEMROLES><THEMROLE type="Initial_Location"><SELRESTRS/></THEMROLE></THEMROLES>
   <FRAMES>
    <FRAME><SYNTAX>
     <NP value="Agent"/><VERB/><NP value="Patient"/>
     <PREP><SELRESTRS><SELRESTR Value="+" type="path"/></SELRESTRS></PREP><NP value="Initial_Location"/>
    </SYNTAX></FRAME>
   </FRAMES>
  </VNSUBCLASS>
 </SUBCLASSES>
</VNCLASS>
