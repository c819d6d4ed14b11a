using Conformance.Apps.Ftp.Interpreter;
using Conformance.Harness.Processes;
using Conformance.Stack.Files;

namespace Conformance.Tests.Commands;

/// <summary>The parts of the code for Windows and macOS that can run anywhere.</summary>
internal sealed class OtherSystemsTests
{
    [TestCase(@"a\b.txt", @"C:\Users\me\a\b.txt")]
    [TestCase(@"..\..\..\x", @"C:\x")]
    [TestCase(@"d:\x/y", @"D:\x\y")]
    [TestCase(@"D:\..\..", @"D:\")]
    [TestCase("C:x", @"C:\Users\me\x")]
    [TestCase("D:x", @"D:\x")]
    [TestCase(@"\x", @"C:\x")]
    [TestCase(@"\\host\share\x", @"\\host\share\x")]
    [TestCase("/D:/x", @"D:\x")]
    public void AWindowsNameIsFoundWhereWindowsWouldLook(string typed, string meant) =>
        Assert.That(WindowsPath.ToNative(WindowsPath.Resolve(WindowsPath.Resolve("/", @"C:\Users\me"), typed)), Is.EqualTo(meant));

    [Test]
    public void OnWindowsFtpKeepsTheBackslashesOfAPath() =>
        Assert.That(
            new CommandLine(@"get a\ b C:\new\x.txt ""C:\My Files\y""", keepsBackslashes: true).Arguments,
            Is.EqualTo(["a b", @"C:\new\x.txt", @"C:\My Files\y"])
        );

    [Test]
    public async Task WithoutSetsidPerlGivesACommandItsOwnGroup()
    {
        Outside.Require(OperatingSystem.IsLinux(), "Linux");
        var starter = ProcessFamily.GroupStarters[^1];

        var ran = await Outside.RunAsync(starter[0], [.. starter[1..], "sh", "-c", "cut -d' ' -f1,5 /proc/$$/stat; echo \"$0\"", "a; b"]);

        Assert.That(ran.RequireSuccess().Output, Does.Match(@"^(\d+) \1\na; b\n$"));
    }
}
