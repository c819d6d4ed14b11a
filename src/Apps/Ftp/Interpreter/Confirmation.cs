namespace Conformance.Apps.Ftp.Interpreter;

/// <summary>The questions of one command on several files.</summary>
internal sealed class Confirmation(Session ftp)
{
    private bool _takesAll;

    /// <summary>True for yes, false for no, and null for none of the rest either.</summary>
    public async Task<bool?> AskAsync(string verb, string name)
    {
        while (ftp.Settings[Toggle.Prompting] && !_takesAll)
        {
            var answer = await ftp.AskAsync(ftp.Settings.IsElks ? $"{verb} {name} (y/n/q): " : $"{verb} {name}? ");
            switch (answer?.Trim().ToLowerInvariant())
            {
                case null or ['q', ..]:
                    return null;
                case ['n', ..]:
                    return false;
                case ['a', ..]:
                    _takesAll = true;
                    ftp.Say($"Prompting off for duration of {verb}.");
                    break;
                case ['p', ..]:
                    ftp.Settings[Toggle.Prompting] = false;
                    ftp.Say("Interactive mode off.");
                    break;
                case ['?', ..]:
                    ftp.Say("y: yes; n: no; a: yes to all; p: yes, and prompt no more; q: no to all.");
                    break;
                default:
                    return true;
            }
        }
        return true;
    }
}
