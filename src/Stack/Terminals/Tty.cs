using Conformance.Stack.Sockets;

namespace Conformance.Stack.Terminals;

/// <summary>What a terminal's driver does with what is typed.</summary>
[Flags]
internal enum TerminalMode
{
    Raw = 0,
    Echo = 1,

    /// <summary>Input comes a line at a time, after erasing, and CR is taken for LF.</summary>
    Lines = 2,

    /// <summary>Ctrl-C is a signal.</summary>
    Signals = 4,

    /// <summary>Ctrl-D is an end of file.</summary>
    EndKey = 8,
    Cooked = Echo | Lines | Signals | EndKey,

    /// <summary>Like <see cref="Raw"/>, and what is written is not translated either. All eight bits pass both ways.</summary>
    Binary = 16,
}

/// <summary>A standard stream that is a terminal.</summary>
internal abstract class Tty : AsyncStream
{
    public const int DefaultColumns = 80;

    public abstract TerminalMode Mode { get; set; }

    public virtual int Columns => DefaultColumns;

    /// <summary>In baud, if it is known.</summary>
    public virtual int? Speed => null;

    /// <summary>A program that is given a terminal's name may take it for a file, which it can read without waiting.</summary>
    public override int Read(byte[] buffer, int offset, int count) => throw new IOException("a terminal cannot be read as a file");

    /// <summary>Whether the two streams lead to one terminal.</summary>
    public virtual bool IsSame(Tty other) => other == this;

    /// <exception cref="IOException">The terminal has no such speed.</exception>
    public virtual void SetSpeed(int baud) => throw new IOException("this terminal has no speed to set");

    /// <summary>Sets a mode until the result is disposed.</summary>
    public IDisposable Use(TerminalMode mode)
    {
        (var before, Mode) = (Mode, mode);
        return new Undo(() => Mode = before);
    }
}
