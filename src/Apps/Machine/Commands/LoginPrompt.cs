using Conformance.Apps.Machine.Shell;
using Conformance.Apps.Programs;

namespace Conformance.Apps.Machine.Commands;

/// <summary>The login of telnetd and of the serial line. root has no password, as on a new ELKS disk.</summary>
internal static class LoginPrompt
{
    private const int Tries = 3;

    /// <summary>Asks for a name, and runs root's shell. Returns that shell's status, or null if nobody logged in.</summary>
    /// <param name="kernel">The machine.</param>
    /// <param name="line">The terminal.</param>
    /// <param name="terminalType">Gives TERM.</param>
    /// <param name="asking">Ends the questions.</param>
    /// <param name="hangUp">Ends the shell.</param>
    public static async Task<int?> RunAsync(
        Kernel kernel,
        Line line,
        Func<string?> terminalType,
        CancellationToken asking,
        CancellationToken hangUp
    )
    {
        await using var input = new InputReader(line.Driver);
        for (var tries = 0; tries < Tries;)
        {
            line.Driver.Write("login: "u8);
            var name = (await input.ReadLineAsync(asking))?.Trim();
            if (name is null)
                break;
            if (name == "root")
            {
                string? Variable(string variable) => variable == "TERM" ? terminalType() : kernel.Variables.GetValueOrDefault(variable);
                return await kernel.Userland.LogInAsync(line, kernel.Home, Variable, hangUp);
            }

            if (name == "")
                continue;
            line.Driver.Write("Login incorrect\n"u8);
            tries++;
        }

        return null;
    }
}
