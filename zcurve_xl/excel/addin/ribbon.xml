<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<customUI xmlns="http://schemas.microsoft.com/office/2009/07/customui">
  <ribbon>
    <tabs>
      <tab id="zcurveTab" label="Zero curve">
        <group id="zcurveGroup" label="Zero curve">
          <button id="zcurveNew" label="New curve workbook" size="large" imageMso="FileNew"
                  onAction="ZcurveNewWorkbook" supertip="Open a copy of the template, with sample bonds."/>
          <button id="zcurveFromFile" label="Curve from file…" size="large" imageMso="FileOpen"
                  onAction="ZcurveFromFile"
                  supertip="Fit a curve to a downloaded file of prices. Choose several files for a history."/>
          <button id="zcurveMorning" label="Morning note…" size="large" imageMso="ChartTrendline"
                  onAction="ZcurveMorningNote"
                  supertip="Set today's file of prices against an earlier one: what moved, and what is cheap."/>
          <button id="zcurveHistory" label="Add to history…" size="large" imageMso="FileSaveAs"
                  onAction="ZcurveAddToHistory"
                  supertip="Add new days' files to a history's CSV, with its log, and open its page to publish."/>
          <button id="zcurveFormulas" label="Curve as formulas" size="large" imageMso="FunctionWizard"
                  onAction="ZcurveFormulaBook"
                  supertip="Copy the selected curve block to a new workbook of plain formulas, which needs no add-in."/>
          <button id="zcurveSelfTest" label="Self-test" size="large" imageMso="CalculateNow"
                  onAction="ZcurveSelfTest" supertip="Open a workbook that checks every function in this Excel."/>
          <button id="zcurveCheck" label="Check installation" size="large" imageMso="ErrorChecking"
                  onAction="ZcurveCheckInstallation" supertip="Test the add-in and write a report."/>
          <button id="zcurveHelp" label="Help" size="large" imageMso="Help"
                  onAction="ZcurveHelp"
                  supertip="Open the guide, the recipes and the reference, which need no internet."/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
