' Puts to the user a Question of questions.py.
Option Explicit

Private Const TEXT_ANSWER As Long = 2
Private Const FIRST_ANSWER As Long = 6

' False if the user gives up. Otherwise the answer is now in its place.
Public Function Answered(reply As Variant, answers As Variant) As Boolean
    Dim offer As String, given As Variant, place As Long

    offer = Mid$(reply(2), 2)
    If offer <> "" Then
        If MsgBox(offer, vbYesNo + vbExclamation, PRODUCT) <> vbYes Then Exit Function
    End If
    ' Excel's own box, because VBA's would lose the letters that Windows' code page lacks.
    given = Application.InputBox(Mid$(reply(3), 2), PRODUCT, Mid$(reply(4), 2), Type:=TEXT_ANSWER)
    ' Cancel gives False.
    If VarType(given) <> vbString Then Exit Function
    For place = 0 To UBound(answers)
        answers(place) = Mid$(reply(FIRST_ANSWER + place), 2)
    Next place
    answers(CLng(reply(5))) = given
    Answered = True
End Function
