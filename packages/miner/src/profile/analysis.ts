import type { Analysis, ProfileResult } from '@portent/domain';

/** Ingest makes the profile as it reads, since only it sees the rows that are skipped. This hands it on. */
export const profileAnalysis: Analysis<
  { dataset: 'profile' },
  Record<never, never>,
  { profile: ProfileResult },
  ProfileResult
> = {
  name: 'profile',
  inputs: { dataset: 'profile' },
  options: {},
  jobs: [],
  result: ({ profile }) => profile,
  run: ({ dataset }) => Promise.resolve({ profile: dataset }),
};
