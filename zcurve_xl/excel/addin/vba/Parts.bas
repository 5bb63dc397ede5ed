' The add-in's parts. They are classes because a cell can call any function of a standard module,
' even a private one, but no method of a class.
'
' No class builds a constant from one of these, since VBA could take that for a circle between modules.
Option Explicit
Option Private Module

Public Const PRODUCT As String = "Zero curve"
Public Const RECALCULATE As String = "Recalculate with Ctrl+Alt+F9."
Public Const STOPPED_BY_ESC As String = "The calculation was stopped with Esc. " & RECALCULATE
Public Const ERR_ESC As Long = 18
' The descriptions of these three are for the user.
Public Const ERR_SERVER As Long = vbObjectError + 513
Public Const ERR_ARGUMENT As Long = vbObjectError + 514
Public Const ERR_NOT_YET As Long = vbObjectError + 515

Public Asker As New Questions
Public Calls As New FunctionCalls
Public Catalogue As New FunctionCatalogue
Public Installed As New Installation
Public Links As New WorkbookLinks
Public Percents As New PercentCells
Public Python As New PythonServer
Public Reader As New CellReader
Public Reasons As New ErrorReasons
Public Unbound As New UnboundFormulas
Public Wizard As New FunctionWizard
